//go:build compat

package compat

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// A testCase is a line of bash. The top of testdata/cases.txt explains the file.
type testCase struct {
	script  string
	fails   bool   // the release is expected to refuse it
	comment string // of its paragraph; for a corrected result, the reason
}

func checkCases(t *testing.T, release, today build) {
	inputs := t.TempDir()
	made := runScript(t, string(readFile(t, "testdata/inputs.sh")), release, release, t.TempDir())
	if made.code != 0 {
		t.Fatalf("making the inputs: %s", made.stderr)
	}
	for name, content := range made.files {
		must(t, os.WriteFile(filepath.Join(inputs, name), content, 0o444))
	}

	run := func(c testCase, corrected bool) {
		t.Run(c.script, func(t *testing.T) {
			t.Parallel()
			if strings.Contains(c.script, "--launcher parallel") {
				testkit.Program(t, "parallel")
			}
			before, after := runScript(t, c.script, release, release, inputs), runScript(t, c.script, today, release, inputs)
			// A mistyped case would fail alike on both builds, and so check nothing.
			if failed := before.code != 0; failed != c.fails || before.code == 127 {
				t.Fatalf("%s\nthe release exits with %d; start a line with ! if and only if it should fail\n%s",
					c.script, before.code, before.stderr)
			}
			switch err := compare(before, after); {
			case corrected && c.comment == "":
				t.Errorf("%s\nis listed as corrected with no reason; put one in a comment above it", c.script)
			case corrected && err == nil:
				t.Errorf("%s\nis listed as corrected, but gives the release's wrong result: %s", c.script, c.comment)
			case !corrected && err != nil:
				t.Errorf("%s\n%v\n%s", c.script, err, after.stderr)
			}
		})
	}
	corrections := readCases(t, "testdata/corrected.txt")
	for _, c := range corrections {
		run(c, true)
	}
	for _, c := range readCases(t, "testdata/cases.txt") {
		if !slices.ContainsFunc(corrections, func(other testCase) bool { return other.script == c.script }) {
			run(c, false)
		}
	}
}

func readCases(t *testing.T, name string) (cases []testCase) {
	var comment string
	joined := regexp.MustCompile(`\n[ \t]+`).ReplaceAllString(string(readFile(t, name)), " ")
	for line := range strings.SplitSeq(joined, "\n") {
		switch {
		case line == "":
			comment = ""
		case line[0] == '#':
			comment += line[1:]
		default:
			line, fails := strings.CutPrefix(line, "! ")
			for _, script := range expand(line) {
				cases = append(cases, testCase{script, fails, strings.TrimSpace(comment)})
			}
		}
	}
	return cases
}

var alternatives = regexp.MustCompile(`\{\{(.*?)\}\}`)

// expand returns the line with every combination of its {{a|b}} alternatives.
func expand(line string) (lines []string) {
	at := alternatives.FindStringSubmatchIndex(line)
	if at == nil {
		return []string{line}
	}
	for choice := range strings.SplitSeq(line[at[2]:at[3]], "|") {
		lines = append(lines, expand(line[:at[0]]+strings.TrimSpace(choice)+line[at[1]:])...)
	}
	return lines
}

// An outcome is all that a script left behind.
type outcome struct {
	code   int
	stderr string
	files  map[string][]byte // by name; one is the standard output
}

// runScript runs a script with the commands of b, in a new folder with links to the inputs.
func runScript(t *testing.T, script string, b, release build, inputs string) outcome {
	dir := t.TempDir()
	entries, err := os.ReadDir(inputs)
	must(t, err)
	for _, entry := range entries {
		must(t, os.Symlink(filepath.Join(inputs, entry.Name()), filepath.Join(dir, entry.Name())))
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, "bash", "-e", "-o", "pipefail", "-c", script)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = dir, &stdout, &stderr, 10*time.Second
	cmd.Env = append(os.Environ(), "PATH="+b.bin+string(os.PathListSeparator)+os.Getenv("PATH"), "RELEASE="+release.bin)
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	result := outcome{cmd.ProcessState.ExitCode(), stderr.String(), map[string][]byte{"stdout": stdout.Bytes()}}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			result.files[name] = readFile(t, filepath.Join(dir, name))
		}
		return err
	}))
	return result
}
