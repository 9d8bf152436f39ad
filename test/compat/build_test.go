//go:build compat

// Package compat checks today's build against the last release: the same command
// lines, stored files and Go programs must give the same results. `make compat`
// runs it. To extend it, add lines to testdata/cases.txt.
package compat

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// releaseCommit is release 1.0.0.
const releaseCommit = "544e6cd"

// A build is one version of the project.
type build struct {
	source string // the top folder of its code
	bin    string // the folder of its commands
}

func TestPromisesOfTheRelease(t *testing.T) {
	release, today := buildCommands(t, "release", releasedSource(t)), buildCommands(t, "today", testkit.Root())
	t.Run("flags", func(t *testing.T) { checkFlags(t, release, today) })
	t.Run("packages", func(t *testing.T) { checkPackages(t, release, today) })
	t.Run("cases", func(t *testing.T) { checkCases(t, release, today) })
}

func releasedSource(t *testing.T) string {
	if exec.Command("git", "-C", testkit.Root(), "cat-file", "-e", releaseCommit+"^{commit}").Run() != nil {
		t.Fatalf("the released commit %s is not in this folder's git history; "+
			"use a full clone, or run git fetch --unshallow", releaseCommit)
	}
	source, archive := t.TempDir(), filepath.Join(t.TempDir(), "release.tar")
	mustRun(t, testkit.Root(), "git", "archive", "-o", archive, releaseCommit)
	mustRun(t, source, "tar", "-xf", archive)
	return source
}

// buildCommands keeps the commands under build/, so that Go links only those that
// changed since the last run, and so that a difference can be tried by hand.
func buildCommands(t *testing.T, name, source string) build {
	b := build{source, filepath.Join(testkit.Root(), "build", "compat", name)}
	must(t, os.MkdirAll(b.bin, 0o777))
	leftOver, err := os.ReadDir(b.bin)
	must(t, err)
	for _, entry := range leftOver { // a removed command must not pass as its old binary
		if _, err := os.Stat(filepath.Join(source, "cmd", entry.Name())); err != nil {
			must(t, os.Remove(filepath.Join(b.bin, entry.Name())))
		}
	}
	mustRun(t, source, "go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", b.bin, "./cmd/...")
	mustRun(t, source, "cp", "scripts/tyler-shards", b.bin)
	return b
}

// mustRun returns the output of a program that must succeed.
func mustRun(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, &stderr)
	}
	return string(output)
}

func readFile(t *testing.T, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(name)
	must(t, err)
	return content
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
