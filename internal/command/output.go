package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/tylerkit/tylerkit/internal/base/atomicfile"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// output is where results go: standard output or the file of -o.
type output struct {
	io.Writer
	terminal   bool
	extension  string // lower-case, without that of compression
	compressor io.Closer
	file       *atomicfile.File
}

// openOutput runs before the work, so that a bad -o costs no waiting.
func (c *Context) openOutput() (err error) {
	out := &output{}
	c.output = out
	if c.OutputName == "-" {
		c.OutputName = ""
	}
	if c.OutputName == "" {
		out.terminal = isTerminal(os.Stdout)
		if out.terminal && c.to == "arrow" {
			return Usagef("Arrow is binary, and is not written to a terminal; pipe it on, or use -o FILE.arrow")
		}
		out.Writer = standardOutput{c}
		widenPipe(os.Stdout)
		return nil
	}

	name := strings.ToLower(c.OutputName)
	plain := strings.TrimSuffix(strings.TrimSuffix(name, ".gz"), ".zst")
	out.extension = filepath.Ext(plain)
	switch out.extension {
	case ".parquet", ".xlsx", ".xls", ".npy", ".npz", ".mat", ".json", ".png", ".svg", ".pdf":
		if !c.command.Picture && c.to == "" {
			return Usagef("cannot write %s files; use .csv, .tsv, .arrow, .feather or .arrows, or pipe to chart for a picture", out.extension)
		}
	}
	if out.extension == ".model" && c.HasFlag("save") {
		return Usagef("-o writes a table, not a model; use --save %s", c.OutputName)
	}
	if out.file, err = c.Create(c.OutputName); err != nil {
		return err
	}
	out.Writer = out.file
	var compressor io.WriteCloser
	switch name[len(plain):] {
	case ".gz":
		compressor = gzip.NewWriter(out.file)
	case ".zst":
		compressor, err = zstd.NewWriter(out.file, zstd.WithEncoderConcurrency(1))
	default:
		return nil
	}
	out.Writer, out.compressor = compressor, compressor
	return err
}

func (c *Context) closeOutput() error {
	if c.table != nil {
		if err := c.table.close(); err != nil {
			return err
		}
	}
	if c.output.compressor != nil {
		if err := c.output.compressor.Close(); err != nil {
			return err
		}
	}
	if c.output.file != nil {
		return c.output.file.Commit()
	}
	return nil
}

type standardOutput struct{ context *Context }

func (s standardOutput) Write(p []byte) (int, error) {
	s.context.beforeOutput(s.context.output.terminal)
	n, err := os.Stdout.Write(p)
	if err != nil {
		err = fmt.Errorf("cannot write the output: %w; it is incomplete, so check the free space and run again", cmp.Or(errors.Unwrap(err), err))
	}
	return n, err
}

// Output returns the destination of results that are not a table.
func (c *Context) Output() io.Writer { return c.output.Writer }

// DiscardOutput leaves the file of -o as it was, though the command succeeds.
func (c *Context) DiscardOutput() { c.output = &output{Writer: io.Discard} }

// PreferText makes CSV the default output, even for Arrow input.
func (c *Context) PreferText() { c.arrowInput = false }

// OutputIsTerminal reports whether results go to a terminal.
func (c *Context) OutputIsTerminal() bool { return c.output.terminal }

func (c *Context) outputFormat() matio.Format {
	byExtension, known := map[string]matio.Format{
		".csv": matio.CSV, ".tsv": matio.TSV, ".tab": matio.TSV, ".txt": matio.CSV,
		".arrow": matio.ArrowFile, ".feather": matio.ArrowFile, ".ipc": matio.ArrowFile, ".arrows": matio.ArrowStream,
	}[c.output.extension]
	switch {
	case c.to == "csv":
		return matio.CSV
	case c.to == "tsv":
		return matio.TSV
	case c.to == "arrow" && byExtension != matio.ArrowFile:
		return matio.ArrowStream
	case known:
		return byExtension
	case c.arrowInput && !c.output.terminal:
		return matio.ArrowStream
	}
	return matio.CSV
}

// A Table is the command's output. The frame ends it when the command succeeds.
type Table struct {
	mutex  sync.Mutex
	writer *matio.Writer
	idle   *time.Timer // flushes gathered Arrow rows when live input pauses
	err    error
}

const idleFlush = 100 * time.Millisecond

// NewTable starts the output, in the format that the flags and the input choose.
// Nothing is written before the first batch.
func (c *Context) NewTable(schema matio.Schema) *Table {
	format := c.outputFormat()
	t := &Table{writer: matio.NewWriter(c.output.Writer, format, schema)}
	c.table = t
	return t
}

// NewLiveTable is NewTable for a command that answers row by row: when its
// input is a pipe that pauses, the Arrow rows gathered so far are sent on.
func (c *Context) NewLiveTable(schema matio.Schema) *Table {
	t := c.NewTable(schema)
	if c.liveInput && c.output.file == nil && c.outputFormat() == matio.ArrowStream {
		t.idle = time.AfterFunc(time.Hour, func() { _ = t.do(t.writer.Flush) }) // the next call reports it
		t.idle.Stop()
	}
	return t
}

// Write appends a batch.
func (t *Table) Write(batch *matio.Batch) error {
	if t.idle != nil {
		t.idle.Stop()
		defer t.idle.Reset(idleFlush)
	}
	return t.do(func() error { return t.writer.Write(batch) })
}

func (t *Table) close() error {
	return t.do(func() error {
		t.err = os.ErrClosed
		return t.writer.Close()
	})
}

func (t *Table) do(step func() error) error {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.err != nil {
		return t.err
	}
	err := step()
	t.err = cmp.Or(err, t.err)
	return err
}

// CheckNames refuses an output in which two columns have one name.
func CheckNames(columns []matio.Column) error {
	seen := make(map[string]bool, len(columns))
	for _, column := range columns {
		if seen[column.Name] {
			return fmt.Errorf("the input already has a column %s, which this step adds; rename it or leave it out", column.Name)
		}
		seen[column.Name] = true
	}
	return nil
}

// Columns returns new columns with one role.
func Columns(role matio.Role, names ...string) []matio.Column {
	columns := make([]matio.Column, len(names))
	for i, name := range names {
		columns[i] = matio.Column{Name: name, Role: role}
	}
	return columns
}
