package test

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

func readFile(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func inCheckout(pattern string) []string {
	names, _ := filepath.Glob(filepath.Join(testkit.Root(), pattern))
	return names
}

func commandNames() (names []string) {
	for _, folder := range inCheckout("cmd/*") {
		names = append(names, filepath.Base(folder))
	}
	return names
}

func pages() []string { return append(inCheckout("README.md"), inCheckout("docs/*.md")...) }

var (
	// An example is a block of sh, and then a block of its output unless it prints nothing.
	examplePattern = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:\n```output\n(.*?)```\n)?")
	outsidePattern = regexp.MustCompile(`\b(python3|Rscript|mlr|parallel|make)\b`)
	modulePattern  = regexp.MustCompile(`\b(numpy|pandas|scipy|sklearn|pyarrow|polars|openpyxl)\b`)
	linkPattern    = regexp.MustCompile(`\]\(([^):#]+)(?:#[^)]*)?\)`)
)

// TestExamplesOfTheManual runs each page's examples in order, in a folder of its own.
func TestExamplesOfTheManual(t *testing.T) {
	for _, page := range pages() {
		t.Run(filepath.Base(page), func(t *testing.T) {
			s := newShell(t)
			s.run(`mkdir .bin; cp "$1" .bin/`, driver())
			for _, example := range examplePattern.FindAllStringSubmatch(readFile(t, page), -1) {
				t.Run(strings.Fields(example[1])[0], func(t *testing.T) { shell{t, s.dir}.runExample(example[1], example[2]) })
			}
		})
	}
}

func (s shell) runExample(script, want string) {
	script = "PATH=$PWD/.bin:$PATH; set +o pipefail\n" + script // as in a reader's shell, where head may close a pipe
	for _, program := range outsidePattern.FindAllString(script, -1) {
		testkit.Program(s, program)
	}
	if strings.Contains(script, "python3") {
		modules := append([]string{"sys"}, modulePattern.FindAllString(script, -1)...)
		s.run(`printf '#!/usr/bin/env bash\nexec %q "$@"\n' "$1" >.bin/python3; chmod +x .bin/python3`,
			testkit.Python(s, modules...))
	}
	result := s.try(script)
	complaint := slices.ContainsFunc(strings.Split(strings.TrimSpace(result.stderr), "\n"), func(line string) bool {
		name, text, _ := strings.Cut(line, ": ")
		return slices.Contains(commandNames(), name) && !strings.HasPrefix(text, "note: ") && !strings.Contains(script, " -v")
	})
	if result.code != 0 || complaint {
		s.Fatalf("%s\nexit %d: %s", script, result.code, result.stderr)
	}
	// An example whose output is not stable, such as a timing, says so in a comment.
	if !strings.Contains(script, "# output varies") && !matchesShown(result.stdout, want) {
		s.Errorf("%s\nprinted\n%s\nbut the page shows\n%s", script, result.stdout, want)
	}
}

// matchesShown compares an output with a page, which may round its numbers. Each must
// be within 1e-6 of the one shown, or that share of it if it is larger than 1.
func matchesShown(got, shown string) bool {
	return sameText(got, shown, func(a, b float64) bool { return math.Abs(a-b) <= 1e-6*max(1, math.Abs(b)) })
}

func TestLinksOfTheManual(t *testing.T) {
	readme := readFile(t, pages()[0])
	for _, page := range pages() {
		for _, link := range linkPattern.FindAllStringSubmatch(readFile(t, page), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
		if name := filepath.Base(page); name != "README.md" && !strings.Contains(readme, "(docs/"+name+")") {
			t.Errorf("the README does not list docs/%s", name)
		}
	}
}

func TestHelpFitsAScreen(t *testing.T) {
	s := newShell(t)
	for _, name := range commandNames() {
		help := s.run(name + ` --help`)
		if lines, examples := strings.Count(help, "\n"), strings.Count(help, "\n  # "); lines > 45 || examples != 2 {
			t.Errorf("%s: %d lines and %d examples", name, lines, examples)
		}
	}
}

func TestManualPagesAndCompletions(t *testing.T) {
	for program, check := range map[string][2]string{
		"man":  {`$1 --generate man > page.1; LC_ALL=C.UTF-8 man --warnings -l ./page.1 2> warnings; test ! -s warnings`, "--threads"},
		"bash": {`. <($1 --generate bash); _tylerkit_$1 $1 --thr $1; echo "${COMPREPLY[@]}"`, "--threads"},
		"zsh":  {`$1 --generate zsh > _$1; zsh -fc "_arguments() { print -l -- \"\$@\" }; source ./_$1"`, "--threads["},
		"fish": {`$1 --generate fish > c.fish; HOME=. fish --no-config -c "source c.fish; complete -C '$1 --thr'"`, "--threads"},
	} {
		t.Run(program, func(t *testing.T) {
			testkit.Program(t, program)
			s := newShell(t)
			for _, name := range commandNames() {
				if got := s.run(check[0], name); !strings.Contains(got, check[1]) {
					t.Errorf("%s: got %.200q, without %s", name, got, check[1])
				}
			}
		})
	}
}
