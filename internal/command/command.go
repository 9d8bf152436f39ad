// Package command is the frame that every command runs in: flags, help, input,
// output, messages and exit codes.
package command

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/tylerkit/tylerkit/internal/base/atomicfile"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Command defines one binary. Its help, manual page and completions all come
// from this definition.
type Command struct {
	Name        string
	Summary     string // a lower-case phrase
	Description string // a short paragraph, wrapped when shown
	Examples    []Example
	Flags       []Flag
	Inputs      Inputs
	Picture     bool // the output is not a table, so there is no --to
	InPlace     bool // the output has the input's rows, so -o may replace that
	Run         func(*Context) error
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
	// Files are the operands; "-" stands for standard input when there are none.
	Files []string
	// Options are the reading flags. A command may change them before Open.
	Options matio.Options
	// OutputName is the value of -o, or empty.
	OutputName string

	messages
	command    *Command
	given      map[string]bool
	to         string
	threads    int
	arrowInput bool
	liveInput  bool
	stdinTaken bool
	output     *output
	table      *Table
	interrupts sync.Once
	gathering  atomic.Bool // all rows must come before any work
}

// Given reports whether the flag with this long name was on the command line.
func (c *Context) Given(name string) bool { return c.given[name] }

// HasFlag reports whether the command has a flag of its own with this name.
func (c *Context) HasFlag(name string) bool {
	return slices.ContainsFunc(c.command.Flags, func(f Flag) bool { return f.Name == name })
}

// SameFile reports whether two names stand for one file, which need not exist.
func SameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return os.SameFile(infoA, infoB) && infoA.Mode().IsRegular()
	}
	pathA, _ := filepath.Abs(a)
	pathB, _ := filepath.Abs(b)
	return pathA == pathB
}

type usageError struct{ error }

// Usagef returns an error in how the command was called, which exits with 2.
func Usagef(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// Exclusive returns a usage error if the flag name was given with any of others.
func (c *Context) Exclusive(name string, others ...string) error {
	for _, other := range others {
		if c.given[name] && c.given[other] {
			return Usagef("%s does not go with %s; drop one of them", dashed(name), dashed(other))
		}
	}
	return nil
}

// Main runs the command on the process's arguments, and exits.
func Main(command Command) {
	c := &Context{command: &command, given: map[string]bool{}}
	c.name = command.Name
	c.exit(c.run(os.Args[1:]))
}

func (c *Context) run(args []string) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v; please report it, with the output of -v", fault)
			if c.verbose {
				debug.PrintStack()
			}
		}
	}()
	if document, err := c.parse(args); err != nil {
		return err
	} else if document != "" {
		_, err = os.Stdout.WriteString(document)
		return err
	}
	if c.threads > 0 {
		runtime.GOMAXPROCS(c.threads)
	}
	tuneCollector()
	c.start(c.catchInterrupts) // to wipe the progress line
	if err := c.openOutput(); err != nil {
		return err
	}
	if err := c.command.Run(c); err != nil {
		return err
	}
	return c.closeOutput()
}

func (c *Context) exit(err error) {
	atomicfile.DiscardAll()
	if errors.Is(err, syscall.EPIPE) {
		os.Exit(128 + int(syscall.SIGPIPE))
	}
	c.finish(err)
	switch {
	case err == nil:
		os.Exit(0)
	case errors.As(err, &usageError{}):
		os.Exit(2)
	}
	os.Exit(1)
}

// Create starts a file that appears only once it is committed.
func (c *Context) Create(name string) (*atomicfile.File, error) {
	c.catchInterrupts()
	return atomicfile.Create(name)
}

// catchInterrupts is put off until there is something to tidy, as it slows the start.
func (c *Context) catchInterrupts() {
	c.interrupts.Do(func() {
		caught := make(chan os.Signal, 1)
		for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
			if !signal.Ignored(s) { // nohup means it
				signal.Notify(caught, s)
			}
		}
		go func() {
			s := <-caught
			if atomicfile.DiscardAll() > 0 {
				c.finish(fmt.Errorf("stopped by a signal (%v); no unfinished file was kept", s))
			} else {
				c.beforeOutput(true)
			}
			dieOf(s)
		}()
	})
}

// dieOf ends the process by the signal itself, so that a shell loop stops too.
func dieOf(s os.Signal) {
	signal.Reset(s)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
		time.Sleep(time.Second)
	}
	os.Exit(1)
}
