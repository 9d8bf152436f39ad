// Package cli is the frame that every command runs in: flags, help, messages,
// progress, signals and exit codes.
package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"sync"
	"syscall"

	"github.com/tylerkit/tylerkit/internal/base/atomicfile"
	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/internal/base/ram"
	"github.com/tylerkit/tylerkit/internal/dataset"
)

// A Command defines one binary. Its help, manual page and completions all come
// from this definition.
type Command struct {
	Name        string
	Summary     string // a lower-case phrase
	Description string // a short paragraph, wrapped when shown
	Examples    []Example
	Flags       []Flag
	Without     []string // the shared flags for reading that mean nothing to it
	// Instead says what to do for flags that users expect, and that the command lacks.
	Instead map[string]string
	Inputs  Inputs
	Picture bool // the output is not a table, so there is no --to
	InPlace bool // the output has the input's rows, so -o may replace that
	Run     func(*Context) error
}

// An Example is a shell line and what it is for.
type Example struct {
	Purpose, Line string
}

// Inputs says how many files a command reads.
type Inputs int

// The numbers of inputs.
const (
	OneInput Inputs = iota
	NoInput
	ManyInputs
)

// A Context is one run of a command.
type Context struct {
	*Console
	Files *dataset.Files

	command *Command
	given   map[string]bool
	threads int
}

// Given reports whether the flag with this long name was on the command line.
func (c *Context) Given(name string) bool { return c.given[name] }

// Exclusive returns a usage error if the flag name was given with any of others.
func (c *Context) Exclusive(name string, others ...string) error {
	for _, other := range others {
		if c.given[name] && c.given[other] {
			return diag.Usagef("%s does not go with %s; drop one of them", dashed(name), dashed(other))
		}
	}
	return nil
}

// Main runs the command as this process, and exits.
func Main(command Command) {
	ram.TuneCollector()
	c := newContext(command, os.Stdin, os.Stdout, os.Stderr)
	c.onInterrupt = sync.OnceFunc(c.catchInterrupts)
	err := c.run(os.Args)
	atomicfile.Abort()
	os.Exit(c.exitStatus(err))
}

// Run runs the command in the caller's process, and returns its exit status. The
// first of args is the name that it was called by.
func Run(command Command, args []string, stdin *os.File, stdout, stderr io.Writer) int {
	c := newContext(command, stdin, stdout, stderr)
	defer atomicfile.DiscardAll()
	return c.exitStatus(c.run(args))
}

func newContext(command Command, stdin *os.File, stdout, stderr io.Writer) *Context {
	console := &Console{name: command.Name, stderr: stderr, onInterrupt: func() {}}
	files := &dataset.Files{InPlace: command.InPlace, Stdin: stdin, Stdout: stdout, Console: console}
	return &Context{Console: console, Files: files, command: &command, given: map[string]bool{}}
}

func (c *Context) run(args []string) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v; please report it, with the output of -v", fault)
			if c.verbose {
				_, _ = c.stderr.Write(debug.Stack())
			}
		}
	}()
	if document, err := c.parse(args); err != nil {
		return err
	} else if document != "" {
		_, err = io.WriteString(c.Files.Stdout, document)
		return err
	}
	parallel.Limit(c.threads)
	c.start()
	extension, _ := formats.SplitName(c.Files.OutputName)
	if extension == ".model" && findFlag(c.command.Flags, "save") != nil {
		return diag.Usagef("-o writes a table, not a model; use --save %s", c.Files.OutputName)
	}
	if err := c.Files.OpenOutput(!c.command.Picture); err != nil {
		return err
	}
	if err := c.command.Run(c); err != nil {
		return err
	}
	return c.Files.CloseOutput()
}

// exitStatus prints the error, or the remaining notes and the summary, and returns
// the exit status.
func (c *Context) exitStatus(err error) int {
	if errors.Is(err, syscall.EPIPE) {
		return 128 + int(syscall.SIGPIPE)
	}
	if errors.Is(err, dataset.ErrNoInput) {
		err = fmt.Errorf("%w. Usage: %s %s; see %[2]s --help", err, c.name, c.synopsis())
	}
	c.finish(err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, diag.Usage):
		return 2
	}
	return 1
}
