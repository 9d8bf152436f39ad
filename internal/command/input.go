package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/tylerkit/tylerkit/internal/base/archive"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// An Input is an open table. Its reader's warnings become the command's notes.
type Input struct {
	*matio.Reader
	// Rows counts the rows read so far.
	Rows int

	context *Context
	file    *os.File
	name    string
	size    int64 // of a regular file, else 0
	options matio.Options
	silent  bool
}

// Open opens the command's first input with the reading flags. Its format is
// the default for the output.
func (c *Context) Open() (*Input, error) {
	in, err := c.OpenTable(c.Files[0], c.Options)
	if err != nil {
		return nil, err
	}
	c.arrowInput = in.isArrow()
	c.liveInput = in.size == 0
	return in, nil
}

// OpenFeatures is Open for a command that needs at least one feature.
func (c *Context) OpenFeatures() (*Input, error) {
	in, err := c.Open()
	if err == nil && len(in.Schema().Features()) == 0 {
		in.Close()
		return nil, errors.New("the input has no numeric feature, only text, time, label or _ columns; check the separator (-d), or name the features with --fields")
	}
	return in, err
}

// OpenTable opens any table, or standard input for "-".
func (c *Context) OpenTable(name string, options matio.Options) (*Input, error) {
	file, err := c.OpenFile(name)
	if err != nil {
		return nil, err
	}
	return c.newInput(name, file, c.Metered(file), options)
}

// newInput reads the table in file, through r.
func (c *Context) newInput(name string, file *os.File, r io.Reader, options matio.Options) (in *Input, err error) {
	in = &Input{context: c, file: file, name: name, options: options}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		in.size = info.Size()
	}
	if name != "-" {
		options.Name = name
	}
	if in.Reader, err = matio.NewReader(r, options); err != nil {
		head := make([]byte, archive.HeadSize)
		_, _ = file.ReadAt(head, 0) // a pipe cannot tell
		return nil, cmp.Or(RefuseStored(name, head), err)
	}
	return in, nil
}

// RefuseStored returns an error if a file that starts with head is a model or the like.
func RefuseStored(name string, head []byte) error {
	if !archive.Recognize(head) {
		return nil
	}
	return fmt.Errorf("%s is a saved model, or part of a fit over shards, and not a table; use a model with score --model FILE", name)
}

var errStdinTwice = Usagef("two inputs are both standard input; name a file for one of them")

// OpenFile opens a file, or standard input for "-".
func (c *Context) OpenFile(name string) (*os.File, error) {
	if name == "-" {
		if c.stdinTaken {
			return nil, errStdinTwice
		}
		if c.stdinTaken = true; isTerminal(os.Stdin) {
			return nil, Usagef("no input; name a file or pipe a table in. Usage: %s %s; see %[1]s --help", c.name, c.synopsis())
		}
		return os.Stdin, nil
	}
	if passedOn := c.command.InPlace && !c.Given("print") && name == c.Files[0]; !passedOn && SameFile(name, c.OutputName) {
		return nil, Usagef("-o would replace the input %s, which would be lost; choose another name", name)
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w; check the name", name, errors.Unwrap(err))
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("cannot read %s: it is a folder; name a file in it", name)
	}
	return file, nil
}

func (in *Input) isArrow() bool {
	return in.Format() == matio.ArrowFile || in.Format() == matio.ArrowStream
}

// Close releases the input.
func (in *Input) Close() {
	_ = in.Reader.Close() // nothing was written, so nothing can be lost
	_ = in.file.Close()
}

// Read returns the next batch, or io.EOF.
func (in *Input) Read() (*matio.Batch, error) {
	return in.account(in.Reader.Read())
}

// ReadGroup is matio's, with notes and progress.
func (in *Input) ReadGroup(limit int64) (*matio.Batch, error) {
	in.context.gathering.Store(len(in.GroupColumns()) == 0)
	defer in.context.gathering.Store(false)
	return in.account(in.Reader.ReadGroup(limit))
}

func (in *Input) account(batch *matio.Batch, err error) (*matio.Batch, error) {
	for _, note := range in.Notes() {
		if !in.silent {
			in.context.Note(note)
		}
	}
	if err == nil && !in.silent {
		in.Rows += batch.Len()
	}
	return batch, err
}

// EachBatch calls do with each batch as it arrives.
func (in *Input) EachBatch(do func(*matio.Batch) error) error { return eachBatch(in.Read, do) }

func eachBatch(read func() (*matio.Batch, error), do func(*matio.Batch) error) error {
	for {
		batch, err := read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = do(batch)
		}
		if err != nil {
			return err
		}
	}
}
