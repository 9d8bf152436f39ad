// Package dataset is a command's input and output: tables and their groups, rows
// that are spooled for passes, matrices, labels and saved models.
package dataset

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/term"

	"github.com/tylerkit/tylerkit/internal/base/atomicfile"
	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Console is where a command talks to its user. Its methods are safe for
// concurrent use.
type Console interface {
	Note(diag.Note)
	Verbosef(format string, args ...any)
	// Busy names work whose end cannot be foreseen.
	Busy(text string)
	// Metered returns a reader of file that shows how much has been read. While
	// waiting is true, no work can start before the input ends.
	Metered(file *os.File, waiting *atomic.Bool) io.Reader
	// BeforeOutput is called before each write to standard output.
	BeforeOutput(toTerminal bool)
	// BeforeCreate is called before an unfinished file appears, which an interrupt must remove.
	BeforeCreate()
}

// Files are the inputs and outputs of one run of a command.
type Files struct {
	// Inputs are the operands, where "-" stands for Stdin.
	Inputs []string
	// Options are the reading flags. A command may change them before Open.
	Options matio.Options
	// OutputName and To are the values of -o and --to, or empty.
	OutputName, To string
	// InPlace says that the output has the rows of the first input, and may replace it.
	InPlace bool
	// Read and Written are the files that flags other than -o name. No output may replace
	// one of Read, or any other file that is opened.
	Read, Written []NamedFile

	Stdin   *os.File
	Stdout  io.Writer
	Console Console

	defaultFormat matio.Format // of the output
	liveInput     bool         // the input is a pipe, which may pause
	stdinTaken    bool
	waiting       atomic.Bool
	output        *output
	table         *Table
}

// The usage errors that concern standard input.
var (
	ErrNoInput    = diag.Usagef("no input; name a file or pipe a table in")
	ErrStdinTwice = diag.Usagef("two inputs are both standard input; name a file for one of them")
)

// OpenFile opens a file, or standard input for "-".
func (f *Files) OpenFile(name string) (*os.File, error) {
	if err := f.protect(name, f.InPlace && name == f.Inputs[0]); err != nil {
		return nil, err
	}
	if name == "-" {
		if f.stdinTaken {
			return nil, ErrStdinTwice
		}
		if f.stdinTaken = true; IsTerminal(f.Stdin) {
			return nil, ErrNoInput
		}
		return f.Stdin, nil
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w; check the name", name, errors.Unwrap(err))
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		// Spark and pandas write a table as a folder of parts, and one of them would be only some of the rows.
		if isParquetFolder(name) {
			return nil, fmt.Errorf("cannot read %s: it is a folder of Parquet files; "+
				`join them in Python: pandas.read_parquet(FOLDER).to_parquet("data.parquet"), or name one that is a whole table`, name)
		}
		return nil, fmt.Errorf("cannot read %s: it is a folder; name a file in it", name)
	}
	return file, nil
}

// isParquetFolder reports whether a folder is named as Parquet, or holds such a file, perhaps in
// partitions such as year=2024.
func isParquetFolder(name string) bool {
	isParquet := func(name string) bool {
		format, _ := formats.ByExtension(filepath.Ext(filepath.Clean(name)))
		return format == formats.Parquet
	}
	entries, _ := os.ReadDir(name) // A folder that cannot be listed gets the general message.
	return isParquet(name) || slices.ContainsFunc(entries, func(entry os.DirEntry) bool {
		return isParquet(entry.Name()) ||
			entry.IsDir() && strings.Contains(entry.Name(), "=") && isParquetFolder(filepath.Join(name, entry.Name()))
	})
}

// Load reads a stored file, such as a model. For an empty name it returns the zero value.
func Load[T any](f *Files, name string, read func(io.Reader) (T, error)) (value T, err error) {
	if name == "" {
		return value, nil
	}
	file, err := f.OpenFile(name)
	if err != nil {
		return value, err
	}
	defer func() { _ = file.Close() }()
	if value, err = read(file); err != nil {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return value, err
}

// Store writes a file whole, or not at all.
func (f *Files) Store(name string, write func(io.Writer) error) error {
	file, err := f.create(name)
	if err != nil {
		return err
	}
	if err := write(file); err != nil {
		return err
	}
	return file.Commit()
}

// create starts a file that appears only once it is committed.
func (f *Files) create(name string) (*atomicfile.File, error) {
	if err := f.checkApartFromStdout(name); err != nil {
		return nil, err
	}
	f.Console.BeforeCreate()
	return atomicfile.Create(name)
}

// IsTerminal reports whether a standard stream is a terminal.
func IsTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
