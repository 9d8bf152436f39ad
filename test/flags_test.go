package test

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	flagPattern       = regexp.MustCompile(`--[a-z][a-z-]+`)
	completionPattern = regexp.MustCompile(`(?m)^complete -c \S+(?: -s (\S))?(?: -l (\S+))?`)
	scriptWordPattern = regexp.MustCompile(`'[^']*'|\S+`)
)

// flagsOf returns the spellings of each of a command's flags, with the long one last.
func flagsOf(s shell, command string) (flags [][]string) {
	for _, match := range completionPattern.FindAllStringSubmatch(s.run(command+` --generate fish`), -1) {
		flags = append(flags, slices.DeleteFunc([]string{"-" + match[1], "--" + match[2]}, func(spelling string) bool {
			return strings.Trim(spelling, "-") == ""
		}))
	}
	if len(flags) == 0 {
		s.Fatalf("%s lists no flags", command)
	}
	return flags
}

// argumentsInScripts returns the words that TestScripts gives a command in runs that
// must succeed. Refusals, lines with a condition and the scripts' files do not count.
func argumentsInScripts(t *testing.T, command string) (arguments []string) {
	for _, name := range inCheckout(filepath.Join("test", "testdata", "script", "*.txtar")) {
		script, _, _ := strings.Cut(readFile(t, name), "\n-- ")
		for line := range strings.Lines(script) {
			if rest, found := strings.CutPrefix(line, "exec "+command+" "); found {
				rest, _, _ = strings.Cut(rest, " #")
				arguments = append(arguments, scriptWordPattern.FindAllString(rest, -1)...)
			}
		}
	}
	return arguments
}

// A flag is tested if that very command succeeds with it, either here, in a check of
// sharedFlagChecks, or in an exec line of a script under testdata/script.
func TestEveryFlagIsDocumentedAndTested(t *testing.T) {
	reference := readFile(t, inCheckout("docs/commands.md")[0])
	everyCommand, _, _ := strings.Cut(reference, "\n## simulate\n")
	for _, command := range commandNames() {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			_, section, _ := strings.Cut(reference, "\n## "+command+"\n")
			section, _, _ = strings.Cut(section, "\n## ")
			documented := flagPattern.FindAllString(everyCommand+section, -1)
			c := newCommandUnderTest(t, command)
			flags := flagsOf(c.shell, command)
			for _, spellings := range flags {
				if check := sharedFlagChecks[spellings[len(spellings)-1]]; check != nil {
					for _, spelling := range spellings {
						check(c, spelling)
					}
				}
			}
			tested := slices.Concat(c.accepted, argumentsInScripts(t, command))
			for _, spellings := range flags {
				flag := spellings[len(spellings)-1]
				if strings.HasPrefix(flag, "--") && !slices.Contains(documented, flag) {
					t.Errorf("docs/commands.md does not describe %s %s", command, flag)
				}
				if !slices.ContainsFunc(spellings, func(spelling string) bool { return slices.Contains(tested, spelling) }) {
					t.Errorf("no test runs %s %s; add an exec line to a script under testdata/script", command, flag)
				}
			}
		})
	}
}
