package command

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// version is that of the release. Packages take theirs from --version.
const version = "1.0.0"

// parse sets the flags and operands. It returns a document, such as the help,
// when that is all that was asked for.
func (c *Context) parse(args []string) (document string, err error) {
	// An installation may put a prefix before the commands' names.
	if called := strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe"); strings.HasSuffix(called, c.command.Name) {
		c.name = called
	}
	flags := c.allFlags()
	if len(args) > 0 && args[0] == "--generate" {
		return c.generate(args[1:])
	}
	options, operands, err := c.canonical(flags, args)
	switch {
	case slices.Contains(options, "--help="):
		return c.help(), nil
	case slices.Contains(options, "--version="):
		return c.name + " (tylerkit) " + version + "\n", nil
	case err != nil:
		return "", err
	}

	var refused error
	app := &cli.App{
		Name: c.name, HideHelp: true, HideHelpCommand: true, HideVersion: true,
		Writer: io.Discard, ErrWriter: io.Discard,
		Action: func(parsed *cli.Context) error { return c.setOperands(parsed.Args().Slice()) },
		OnUsageError: func(_ *cli.Context, err error, _ bool) error {
			if refused != nil {
				return refused
			}
			return usageError{err}
		},
	}
	for _, f := range flags {
		app.Flags = append(app.Flags, &cli.GenericFlag{Name: f.Name, Value: setter(func(text string) error {
			c.given[f.Name] = true
			if err := f.Set(text); err != nil {
				refused = Usagef("%s %q: %w", dashed(f.Name), text, err)
			}
			return refused
		})})
	}
	if err := app.Run(slices.Concat([]string{c.name}, options, []string{"--"}, operands)); err != nil {
		return "", err
	}
	return "", c.Exclusive("header", "no-header")
}

type setter func(string) error

func (s setter) Set(text string) error { return s(text) }
func (s setter) String() string        { return "" }

// canonical rewrites every option as --name=value and moves the operands out:
// urfave/cli stops at the first operand, and cannot read -n5 or -qv. It goes
// on after an error, so that --help is found wherever it stands.
func (c *Context) canonical(flags []Flag, args []string) (options, operands []string, firstErr error) {
	fail := func(format string, args ...any) {
		if firstErr == nil {
			firstErr = Usagef(format, args...)
		}
	}
	find := func(name string) int {
		return slices.IndexFunc(flags, func(f Flag) bool { return name != "" && (f.Name == name || f.Short == name) })
	}
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		if arg == "--" {
			return options, append(operands, args...), firstErr
		}
		if len(arg) < 2 || arg[0] != '-' {
			operands = append(operands, arg)
			continue
		}
		name, value, hasValue := strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
		at := find(name)
		if at < 0 && arg[1] != '-' { // a letter with its value, or with more letters
			if at = find(arg[1:2]); at >= 0 && flags[at].Arg != "" {
				value, hasValue = arg[2:], true
			} else if at >= 0 {
				hasValue, args = false, append([]string{"-" + arg[2:]}, args...)
			}
		}
		switch {
		case at < 0:
			fail("unknown flag %s; %s", arg, c.suggest(flags, name))
			continue
		case flags[at].Arg == "" && hasValue:
			fail("%s takes no value; give it alone", dashed(flags[at].Name))
		case flags[at].Arg != "" && !hasValue && len(args) == 0:
			fail("%s needs a value: %s", arg, flags[at].spelling())
		case flags[at].Arg != "" && !hasValue:
			value, args = args[0], args[1:]
		}
		options = append(options, "--"+flags[at].Name+"="+value)
	}
	return options, operands, firstErr
}

func (c *Context) suggest(flags []Flag, typed string) string {
	var known []cli.Flag
	// The rule for ρ is --method in rho, and --rho in the commands after it.
	twin := map[string]string{"method": "rho", "rho": "method"}[typed]
	for _, f := range flags {
		if f.Name == twin && slices.Contains(f.Choices, "calibrated") {
			return "did you mean --" + twin + "?"
		}
		if len(typed) > 2 && len(f.Name) > 2 && (f.Name[:3] == typed[:3] || strings.Contains(f.Name, typed)) {
			known = append(known, &cli.BoolFlag{Name: f.Name})
		}
	}
	if len(known) > 0 {
		return "did you mean " + cmp.Or(cli.SuggestFlag(known, typed, true), "--"+known[0].Names()[0]) + "?"
	}
	return "see " + c.name + " --help"
}

func (c *Context) setOperands(operands []string) error {
	switch inputs := c.command.Inputs; {
	case inputs == NoInput && len(operands) > 0:
		return Usagef("%q is not a flag, and %s reads no file; see %s --help", operands[0], c.name, c.name)
	case inputs == OneInput && len(operands) > 1:
		return Usagef("%d inputs given (%q, %q), but %s reads one; join them first, or run it once for each", len(operands), operands[0], operands[1], c.name)
	case len(slices.DeleteFunc(slices.Clone(operands), func(name string) bool { return name != "-" })) > 1:
		return errStdinTwice
	case inputs != NoInput && len(operands) == 0:
		operands = []string{"-"}
	}
	c.Files = operands
	return nil
}
