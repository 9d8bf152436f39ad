package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
)

// probe runs a command that prints what it parsed, unless fail says otherwise.
func probe(line string, fail func(*Context) error) (status int, stdout, stderr string) {
	n, on, text := 50, false, ""
	var out, errs strings.Builder
	status = Run(Command{
		Name: "probe", Inputs: ManyInputs,
		Flags: []Flag{Int(&n, "n,rows N", "rows", 1), Switch(&on, "a,all", "all"), String(&text, "text TEXT", "text")},
		Run: func(c *Context) error {
			if fail != nil {
				return fail(c)
			}
			_, err := fmt.Fprint(c.Files.Output(), n, on, c.Given("rows"), []string{text}, c.Files.Inputs, c.Files.Options.Fields)
			return err
		},
	}, strings.Fields("probe "+line), nil, &out, &errs)
	return status, out.String(), errs.String()
}

func TestFlagsMayFollowFilesAndBeBundled(t *testing.T) {
	for line, want := range map[string]string{
		"":                       "50 false false [] [-] []",
		"x -n5 y --all":          "5 true true [] [x y] []",
		"-qan 010 x":             "10 true true [] [x] []",
		"-rows=7 --text -a":      "7 false true [-a] [-] []",
		"--text=a=b -- -a --":    "50 false false [a=b] [-a --] []",
		"--text -- x":            "50 false false [--] [x] []",
		"-f a --fields b -f=c x": "50 false false [] [x] [a b c]",
	} {
		if status, got, complaint := probe(line, nil); status != 0 || got != want {
			t.Errorf("%q gives %q, %d, %q; want %q", line, got, status, complaint, want)
		}
	}
}

func TestMistakesAreOneLineAndStatusTwo(t *testing.T) {
	for line, want := range map[string]string{
		"--rowz 3":             "unknown flag --rowz; did you mean --rows?",
		"-az":                  "unknown flag -z; see probe --help",
		"x --rows":             "--rows needs a value: -n, --rows N",
		"--all=1":              "--all takes no value; give it alone",
		"-n 0":                 `--rows "0": give a whole number, 1 or more`,
		"--header --no-header": "--header does not go with --no-header; drop one of them",
	} {
		if status, out, got := probe(line, nil); status != 2 || out != "" || got != "probe: "+want+"\n" {
			t.Errorf("%q gives %d, %q, %q; want %q", line, status, out, got, want)
		}
	}
	if status, out, _ := probe("--rowz -n 0 -h", nil); status != 0 || !strings.Contains(out, "Usage: probe") {
		t.Errorf("help after mistakes gives %d, %q", status, out)
	}
}

func TestNotesAreShownOnceAndNotBesideAnError(t *testing.T) {
	for result, want := range map[error]string{nil: "probe: note: group 1 is odd\n", errors.New("bad\nrow"): "probe: bad\\nrow\n"} {
		_, _, got := probe("", func(c *Context) error {
			c.Notef("group %d is odd", 1)
			c.Notef("group %d is odd", 2)
			return result
		})
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAPanicLeavesNoFile(t *testing.T) {
	folder := t.TempDir()
	t.Chdir(folder)
	status, _, got := probe("-o out.csv", func(*Context) error { panic("oops") })
	if left, _ := os.ReadDir(folder); status != 1 || !strings.Contains(got, "internal error: oops") || len(left) > 0 {
		t.Errorf("status %d, %q, and %v is left", status, got, left)
	}
}
