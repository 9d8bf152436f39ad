package test

import (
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
	// An example is a block of sh, and perhaps a block of its output.
	examplePattern = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:\n```output\n(.*?)```\n)?")
	outsidePattern = regexp.MustCompile(`\b(python3|Rscript|mlr|parallel|make)\b`)
	linkPattern    = regexp.MustCompile(`\]\(([^):#]+)(?:#[^)]*)?\)`)
	flagPattern    = regexp.MustCompile(`--[a-z][a-z-]+`)
)

// TestExamplesOfTheManual runs each page's examples in order, in a folder of its own.
func TestExamplesOfTheManual(t *testing.T) {
	for _, page := range pages() {
		t.Run(filepath.Base(page), func(t *testing.T) {
			s := newShell(t)
			s.run(`mkdir .bin; cp "$1" .bin/; [[ ! -x /usr/bin/python3 ]] || ln -s /usr/bin/python3 .bin/`, driver())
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
	if strings.Contains(script, "pandas") && s.try(`PATH=$PWD/.bin:$PATH; python3 -c 'import pandas'`).code != 0 {
		testkit.Missing(s, "pandas")
	}
	result := s.try(script)
	complaint := slices.ContainsFunc(strings.Split(strings.TrimSpace(result.stderr), "\n"), func(line string) bool {
		name, text, _ := strings.Cut(line, ": ")
		return slices.Contains(commandNames(), name) && !strings.HasPrefix(text, "note: ") && !strings.Contains(script, " -v")
	})
	if result.code != 0 || complaint {
		s.Fatalf("%s\nexit %d: %s", script, result.code, result.stderr)
	}
	if want != "" && !nearText(result.stdout, want, 1e-6) {
		s.Errorf("%s\nprinted\n%s\nbut the page shows\n%s", script, result.stdout, want)
	}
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

func TestEveryFlagIsDocumentedAndTested(t *testing.T) {
	s := newShell(t)
	reference, tests := readFile(t, inCheckout("docs/commands.md")[0]), ""
	for _, name := range slices.Concat(inCheckout("test/*.go"), inCheckout("test/testdata/script/*")) {
		tests += readFile(t, name)
	}
	shared, _, _ := strings.Cut(reference, "\n## simulate\n")
	for _, name := range commandNames() {
		_, section, _ := strings.Cut(reference, "\n## "+name+"\n")
		section, _, _ = strings.Cut(section, "\n## ")
		documented, tested := flagPattern.FindAllString(shared+section, -1), flagPattern.FindAllString(tests, -1)
		for _, match := range regexp.MustCompile(` -l (\S+)`).FindAllStringSubmatch(s.run(name+` --generate fish`), -1) {
			if flag := "--" + match[1]; !slices.Contains(documented, flag) || !slices.Contains(tested, flag) {
				t.Errorf("%s %s: documented %t, tested %t", name, flag, slices.Contains(documented, flag), slices.Contains(tested, flag))
			}
		}
	}
}

func TestEveryFlagOfTheDesignExists(t *testing.T) {
	s := newShell(t)
	design := readFile(t, testkit.Shared(t, "design.md"))
	_, everyCommand, _ := strings.Cut(design, "## The stream")
	everyCommand, _, _ = strings.Cut(everyCommand, "## The commands")
	for _, name := range commandNames() {
		_, row, found := strings.Cut(design, "\n| `"+name+"` |")
		if row, _, _ = strings.Cut(row, "\n"); !found {
			t.Errorf("the design has no command %s", name)
		}
		if strings.Contains(row, "fit flags") {
			row += " --center --scale --standardize"
		}
		if name != "simulate" && name != "chart" { // the one reads no table, and the other writes none
			row += everyCommand
		}
		offered := flagPattern.FindAllString(s.run(name+` --help`), -1)
		for _, flag := range flagPattern.FindAllString(row, -1) {
			if !slices.Contains(offered, flag) {
				t.Errorf("%s has no %s", name, flag)
			}
		}
	}
}

func TestHelpFitsAScreen(t *testing.T) {
	s := newShell(t)
	for _, name := range commandNames() {
		help := s.run(name + ` --help`)
		if lines, examples := strings.Count(help, "\n"), strings.Count(help, "\n  # "); lines > 48 || examples != 2 {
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
