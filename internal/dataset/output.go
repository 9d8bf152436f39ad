package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/tylerkit/tylerkit/internal/base/atomicfile"
	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/words"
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

// OpenOutput runs before the work, so that a bad -o costs no waiting. isTable says
// that the output will be a table, unless --to names another format.
func (f *Files) OpenOutput(isTable bool) (err error) {
	out := &output{}
	f.output = out
	if f.OutputName == "-" {
		f.OutputName = ""
	}
	if err := f.checkNames(); err != nil {
		return err
	}
	if f.OutputName == "" {
		out.terminal = IsTerminal(f.Stdout)
		if format := f.outputFormat(); out.terminal && formats.IsBinary(format) {
			return diag.Usagef("%s is binary, and is not written to a terminal; pipe it on, or use -o FILE.%s", formats.Name(format), f.To)
		}
		out.Writer = standardOutput{f}
		if file, ok := f.Stdout.(*os.File); ok {
			widenPipe(file)
		}
		return nil
	}

	var compression string
	out.extension, compression = formats.SplitName(f.OutputName)
	if isTable && f.To == "" && formats.IsUnwritable(out.extension) {
		return diag.Usagef("cannot write %s files; use %s, or pipe to chart for a picture", out.extension, words.Or(formats.Extensions()))
	}
	if out.file, err = f.create(f.OutputName); err != nil {
		return err
	}
	out.Writer = out.file
	var compressor io.WriteCloser
	switch compression {
	case formats.Gzip:
		compressor = gzip.NewWriter(out.file)
	case formats.Zstd:
		compressor, err = zstd.NewWriter(out.file, zstd.WithEncoderConcurrency(1))
	default:
		return nil
	}
	out.Writer, out.compressor = compressor, compressor
	return err
}

// CloseOutput ends the output of a command that has succeeded.
func (f *Files) CloseOutput() error {
	if f.table != nil {
		if err := f.table.close(); err != nil {
			return err
		}
		f.noteWarnings()
	}
	if f.output.compressor != nil {
		if err := f.output.compressor.Close(); err != nil {
			return err
		}
	}
	if f.output.file != nil {
		return f.output.file.Commit()
	}
	return nil
}

type standardOutput struct{ files *Files }

func (s standardOutput) Write(p []byte) (int, error) {
	s.files.Console.BeforeOutput(s.files.output.terminal)
	n, err := s.files.Stdout.Write(p)
	if err != nil {
		err = fmt.Errorf("cannot write the output: %w; it is incomplete, so check the free space and run again", cmp.Or(errors.Unwrap(err), err))
	}
	return n, err
}

// Output returns the destination of results that are not a table.
func (f *Files) Output() io.Writer { return f.output.Writer }

// DiscardOutput leaves the file of -o as it was, though the command succeeds.
func (f *Files) DiscardOutput() { f.output = &output{Writer: io.Discard} }

// PreferText makes CSV the default output, even for Arrow or Parquet input.
func (f *Files) PreferText() { f.defaultFormat = matio.CSV }

// OutputIsTerminal reports whether results go to a terminal.
func (f *Files) OutputIsTerminal() bool { return f.output.terminal }

func (f *Files) outputFormat() matio.Format {
	if f.To != "" {
		return formats.ByWord(f.To, f.output.extension)
	}
	if format, known := formats.ByExtension(f.output.extension); known {
		return format
	}
	if f.output.terminal {
		return matio.CSV
	}
	return f.defaultFormat
}

// A Table is the command's output. CloseOutput ends it when the command succeeds.
type Table struct {
	mutex  sync.Mutex
	writer *matio.Writer
	idle   *time.Timer // flushes gathered Arrow rows when live input pauses
	err    error
}

const idleFlush = 100 * time.Millisecond

// NewTable starts the output, in the format that the flags and the input choose.
// Nothing is written before the first batch.
func (f *Files) NewTable(schema matio.Schema) *Table {
	format := f.outputFormat()
	t := &Table{writer: matio.NewWriter(f.output.Writer, format, schema)}
	f.table = t
	return t
}

// NewLiveTable is NewTable for a command that answers row by row: when its
// input is a pipe that pauses, the Arrow rows gathered so far are sent on.
func (f *Files) NewLiveTable(schema matio.Schema) *Table {
	t := f.NewTable(schema)
	streams := f.output.file == nil || f.output.file.Streams() && f.output.compressor == nil
	if f.liveInput && streams && f.outputFormat() == matio.ArrowStream {
		t.idle = time.AfterFunc(time.Hour, func() { _ = t.do(t.writer.Flush) }) // The next write reports an error.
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
