//go:build compat

package compat

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	flagInHelp = regexp.MustCompile(`(?m)(?:^ +|  |, |\|)(--[a-z][a-z-]+|-[a-z])\b`)
	// A default may be on a later line than its flag, but comes before the next flag.
	defaultInHelp = regexp.MustCompile(`(?m)^  (?:-\w, )?(-[a-z-]+) (?:.|\n {4})*?\(default\s+([\d.e-]+)\)`)
)

// checkFlags requires every flag in the release's help to be in today's, with the
// same numeric default. Most results would not show a change to --max-iter.
func checkFlags(t *testing.T, release, today build) {
	commands, err := os.ReadDir(release.bin)
	must(t, err)
	for _, command := range commands {
		name := command.Name()
		promised, offered := flagsOf(t, release, name), flagsOf(t, today, name)
		if len(promised) == 0 {
			t.Errorf("found no flags in the release's %s --help", name)
		}
		for _, flag := range promised {
			if !slices.Contains(offered, flag) {
				t.Errorf("%s --help no longer has %s", name, flag)
			}
		}
	}
}

func flagsOf(t *testing.T, b build, command string) (flags []string) {
	help := mustRun(t, b.bin, filepath.Join(b.bin, command), "--help")
	_, help, _ = strings.Cut(help, "\nExamples:")
	_, help, _ = strings.Cut(help, "\n\n") // the examples hold other commands' flags
	for _, match := range flagInHelp.FindAllStringSubmatch(help, -1) {
		flags = append(flags, match[1])
	}
	for _, match := range defaultInHelp.FindAllStringSubmatch(help, -1) {
		flags = append(flags, match[1]+" with the default "+match[2])
	}
	return flags
}
