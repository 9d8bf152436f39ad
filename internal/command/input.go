package command

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/tylerkit/tylerkit/internal/parallel"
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

// OpenTable opens any table, or standard input for "-".
func (c *Context) OpenTable(name string, options matio.Options) (*Input, error) {
	file, err := c.OpenFile(name)
	if err != nil {
		return nil, err
	}
	in := &Input{context: c, file: file, name: name, options: options}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		in.size = info.Size()
	}
	if name != "-" {
		options.Name = name
	}
	if in.Reader, err = matio.NewReader(file, options); err != nil {
		return nil, err
	}
	return in, nil
}

// OpenFile opens a file, or standard input for "-".
func (c *Context) OpenFile(name string) (*os.File, error) {
	if name == "-" {
		if isTerminal(os.Stdin) {
			return nil, Usagef("no input; name a file or pipe a table in. Usage: %s %s; see %[1]s --help", c.name, c.synopsis())
		}
		return os.Stdin, nil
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
	return in.account(in.Reader.ReadGroup(limit))
}

func (in *Input) account(batch *matio.Batch, err error) (*matio.Batch, error) {
	for _, note := range in.Notes() {
		if !in.silent {
			in.context.note(note, note)
		}
	}
	if err == nil && !in.silent {
		in.Rows += batch.Len()
		in.context.Progress(in.Rows, 0, "rows read")
	}
	return batch, err
}

// NeedFeatures returns an error if the table has no feature.
func (in *Input) NeedFeatures() error {
	if len(in.Schema().Features()) == 0 {
		return errors.New("the input has no numeric feature, only text, time, label or _ columns; check the separator (-d), or name the features with --fields")
	}
	return nil
}

// EachBatch calls do with each batch as it arrives.
func (in *Input) EachBatch(do func(*matio.Batch) error) error {
	for {
		batch, err := in.Read()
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

// EachGroup calls work with all the rows of each group, several small groups at
// a time, and then the functions that it returns, in order. Errors name the group.
func (in *Input) EachGroup(work func(group *matio.Batch) (deliver func() error, err error)) error {
	var queue parallel.Queue
	for {
		group, err := in.readWholeGroup()
		if err != nil {
			return drain(&queue, err)
		}
		if err := in.enqueue(&queue, group, func() (func() error, error) { return work(group) }); err != nil {
			return err
		}
	}
}

// drain ends a queue when reading has stopped with cause.
func drain(queue *parallel.Queue, cause error) error {
	if err := queue.Wait(); err != nil || errors.Is(cause, io.EOF) {
		return err
	}
	return cause
}

// enqueue starts a group's job. A large group keeps all cores busy by itself,
// and is finished before more is read.
func (in *Input) enqueue(queue *parallel.Queue, group *matio.Batch, job parallel.Job) error {
	err := queue.Go(func() (func() error, error) {
		deliver, err := job()
		return deliver, in.InGroup(group, err)
	})
	if err == nil && (featureBytes(group) > smallWork || len(in.GroupColumns()) == 0) {
		err = queue.Wait()
	}
	return err
}

func featureBytes(batch *matio.Batch) int64 {
	if batch.Features == nil {
		return 0
	}
	n, p := batch.Features.Dims()
	return 8 * int64(n) * int64(p)
}

// readWholeGroup reads the next group, or refuses one that memory cannot hold.
func (in *Input) readWholeGroup() (*matio.Batch, error) {
	limit := AvailableMemory() / 10 * 7
	group, err := in.ReadGroup(limit)
	if err == nil && featureBytes(group) > limit {
		return nil, fmt.Errorf("this needs all rows in memory, and they take more than the %s at hand; use fewer rows, or --by to split them", Size(limit))
	}
	return group, err
}

// GroupColumns returns the columns that delimit groups.
func (in *Input) GroupColumns() []matio.Column {
	var columns []matio.Column
	for _, column := range in.Schema().Carried() {
		if column.Role == matio.Group {
			columns = append(columns, column)
		}
	}
	return columns
}

// GroupKey returns a group's values of GroupColumns, each repeated for rows rows.
func (in *Input) GroupKey(group *matio.Batch, rows int) []matio.Vector {
	var key []matio.Vector
	for i, column := range in.Schema().Carried() {
		if column.Role == matio.Group {
			key = append(key, group.Carried[i].Take(make([]int, rows)))
		}
	}
	return key
}

// GroupName describes a group, as in "site=north, _trial=2"; it is empty for a
// table without groups.
func (in *Input) GroupName(group *matio.Batch) string {
	var parts []string
	for i, column := range in.Schema().Carried() {
		if column.Role == matio.Group {
			parts = append(parts, column.Name+"="+group.Carried[i].Text(0))
		}
	}
	return strings.Join(parts, ", ")
}

// InGroup puts the group's name, if it has one, before an error.
func (in *Input) InGroup(group *matio.Batch, err error) error {
	if err == nil || errors.As(err, new(*matio.Error)) {
		return err
	}
	if name := in.GroupName(group); name != "" {
		return fmt.Errorf("%s: %w", name, err)
	}
	return err
}
