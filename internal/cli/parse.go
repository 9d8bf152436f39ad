package cli

import (
	"cmp"
	"io"
	"path/filepath"
	"slices"
	"strings"

	urfave "github.com/urfave/cli/v2"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/dataset"
)

// version is that of the release. Packages take theirs from --version.
const version = "1.1.0"

// parse sets the flags and operands. It returns a document, such as the help,
// when that is all that was asked for.
func (c *Context) parse(args []string) (document string, err error) {
	// An installation may put a prefix before the commands' names.
	if called := strings.TrimSuffix(filepath.Base(args[0]), ".exe"); strings.HasSuffix(called, c.command.Name) {
		c.name = called
	}
	if len(args) > 1 && args[1] == "--generate" {
		return c.generate(args[2:])
	}
	flags := c.allFlags()
	line := c.reorder(flags, args[1:])
	switch {
	case line.present["help"]:
		return c.help(), nil
	case line.present["version"]:
		return c.name + " (tylerkit) " + version + "\n", nil
	case line.err != nil:
		return "", line.err
	}

	// Package flag keeps only the text of a value's error, so the error is kept here.
	var refused error
	app := &urfave.App{
		Name: c.name, HideHelp: true, HideHelpCommand: true, HideVersion: true,
		Writer: io.Discard, ErrWriter: io.Discard,
		OnUsageError: func(_ *urfave.Context, err error, _ bool) error {
			return cmp.Or(refused, diag.Usagef("%w", err))
		},
		Action: func(parsed *urfave.Context) error {
			for _, name := range parsed.LocalFlagNames() {
				c.given[name] = true
			}
			return c.setOperands(parsed.Args().Slice())
		},
	}
	for _, f := range flags {
		app.Flags = append(app.Flags, &urfave.GenericFlag{Name: f.Name, Value: flagValue{c.trackFiles(f), &refused}})
	}
	if err := app.Run(slices.Concat([]string{c.name}, line.options, []string{"--"}, line.operands)); err != nil {
		return "", err
	}
	return "", c.Exclusive("header", "no-header")
}

// trackFiles returns the flag, made to tell c.Files of any file that it names.
func (c *Context) trackFiles(f Flag) Flag {
	if f.Arg != "FILE" || findFlag(c.command.Flags, f.Name) == nil {
		return f
	}
	set, files := f.Set, c.Files
	f.Set = func(name string) error {
		named := dataset.NamedFile{Flag: dashed(f.Name), Name: name}
		if f.Output {
			overridden := func(old dataset.NamedFile) bool { return old.Flag == named.Flag }
			files.Written = append(slices.DeleteFunc(files.Written, overridden), named)
		} else {
			files.Read = append(files.Read, named)
		}
		return set(name)
	}
	return f
}

// A flagValue lets urfave/cli set a Flag.
type flagValue struct {
	flag    Flag
	refused *error
}

func (v flagValue) Set(text string) error {
	if err := v.flag.Set(text); err != nil {
		*v.refused = diag.Usagef("%s %q: %w", dashed(v.flag.Name), text, err)
	}
	return *v.refused
}

func (v flagValue) String() string   { return "" }
func (v flagValue) IsBoolFlag() bool { return v.flag.Arg == "" }

// A commandLine is the arguments, in the order and spelling that urfave/cli can read.
type commandLine struct {
	options, operands []string
	present           map[string]bool // the flags' long names
	err               error           // the first mistake
}

// reorder moves the operands behind the flags, since urfave/cli stops at the first
// operand. It also spells out short flags, since urfave/cli cannot read -n5, or -f
// beside --fields. It goes on after a mistake, so that --help is found anywhere.
func (c *Context) reorder(flags []Flag, args []string) commandLine {
	line := commandLine{present: map[string]bool{}}
	for len(args) > 0 {
		arg := args[0]
		if args = args[1:]; arg == "--" {
			break
		}
		if len(arg) < 2 || arg[0] != '-' {
			line.operands = append(line.operands, arg)
			continue
		}
		name, _, attached := strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
		f := findFlag(flags, name)
		switch letter := findFlag(flags, arg[1:2]); {
		case f == nil && letter != nil && letter.Arg != "":
			args = append([]string{arg[:2], arg[2:]}, args...)
		case f == nil && letter != nil:
			args = append([]string{arg[:2], "-" + arg[2:]}, args...)
		case f == nil:
			line.err = cmp.Or(line.err, diag.Usagef("unknown flag %s; %s", arg, c.suggest(flags, name)))
		case f.Arg == "" && attached:
			line.err = cmp.Or(line.err, diag.Usagef("%s takes no value; give it alone", dashed(f.Name)))
		case f.Arg != "" && !attached && len(args) == 0:
			line.err = cmp.Or(line.err, diag.Usagef("%s needs a value: %s", arg, f.spelling()))
		default:
			line.present[f.Name] = true
			line.options = append(line.options, strings.Replace(arg, name, f.Name, 1))
			if f.Arg != "" && !attached {
				line.options, args = append(line.options, args[0]), args[1:]
			}
		}
	}
	line.operands = append(line.operands, args...)
	return line
}

func (c *Context) suggest(flags []Flag, typed string) string {
	if advice, expected := c.command.Instead[typed]; expected {
		return advice
	}
	if slices.Contains([]string{"sheet", "variable", "array"}, typed) && findFlag(flags, "table") != nil {
		return "did you mean --table?"
	}
	var known []urfave.Flag
	// The rule for ρ is --method in rho, and --rho in the commands after it.
	twin := map[string]string{"method": "rho", "rho": "method"}[typed]
	for _, f := range flags {
		if f.Name == twin && slices.Contains(f.Choices, "calibrated") {
			return "did you mean --" + twin + "?"
		}
		if len(typed) > 2 && len(f.Name) > 2 && (f.Name[:3] == typed[:3] || strings.Contains(f.Name, typed)) {
			known = append(known, &urfave.BoolFlag{Name: f.Name})
		}
	}
	if len(known) > 0 {
		return "did you mean " + cmp.Or(urfave.SuggestFlag(known, typed, true), "--"+known[0].Names()[0]) + "?"
	}
	for _, f := range c.command.Flags {
		if slices.Contains(f.Choices, typed) {
			return "did you mean " + dashed(f.Name) + " " + typed + "?"
		}
	}
	return "see " + c.name + " --help"
}

func (c *Context) setOperands(operands []string) error {
	switch inputs := c.command.Inputs; {
	case inputs == NoInput && len(operands) > 0:
		return diag.Usagef("%q is not a flag, and %s reads no file; see %s --help", operands[0], c.name, c.name)
	case inputs == OneInput && len(operands) > 1 && filepath.Ext(operands[0]) == ".model" && findFlag(c.command.Flags, "model") != nil:
		return diag.Usagef("%s reads one input, and a model needs its flag; give --model %s", c.name, operands[0])
	case inputs == OneInput && len(operands) > 1:
		return diag.Usagef("%d inputs given (%q, %q), but %s reads one; join them first, or run it once for each", len(operands), operands[0], operands[1], c.name)
	case len(slices.DeleteFunc(slices.Clone(operands), func(name string) bool { return name != "-" })) > 1:
		return dataset.ErrStdinTwice
	case inputs != NoInput && len(operands) == 0:
		operands = []string{"-"}
	}
	c.Files.Inputs = operands
	return nil
}
