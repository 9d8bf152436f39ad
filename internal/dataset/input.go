package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/archive"
	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/doubt"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// An Input is an open table. Its reader's warnings become the command's notes.
type Input struct {
	*matio.Reader
	// Rows counts the rows read so far.
	Rows int
	// Ignore, if set, is a kind of note that the command has no use for.
	Ignore diag.Kind

	files   *Files
	file    *os.File
	name    string
	size    int64 // of a regular file, else 0
	options matio.Options
	checks  []doubt.Check
	silent  bool // the table is a matrix, so it gives no notes and its rows are not counted
}

// Open opens the command's first input with the reading flags. Its format is
// the default for the output.
func (f *Files) Open() (*Input, error) {
	in, err := f.OpenTable(f.Inputs[0], f.Options)
	if err != nil {
		return nil, err
	}
	f.defaultFormat = formats.OutputFor(in.Format())
	f.liveInput = in.size == 0
	return in, nil
}

// OpenFeatures is Open for a command that computes on features. It needs at least one,
// and looks in them for codes that stand for missing values.
func (f *Files) OpenFeatures() (*Input, error) {
	in, err := f.Open()
	if err == nil && len(in.Schema().Features()) == 0 {
		in.Close()
		return nil, noFeatures(in.Schema())
	}
	if err == nil {
		in.Check(doubt.NewCodes(in.Columns()))
	}
	return in, err
}

func noFeatures(schema matio.Schema) error {
	if len(schema.Columns) == 0 {
		return errors.New("the input has no columns; check the step that wrote it")
	}
	var names []string
	for _, column := range schema.Columns {
		names = append(names, column.Name)
	}
	return fmt.Errorf("the input has no numeric feature, only text, time, label or _ columns (%s); "+
		"check the separator (-d), name the features with --fields, or count words such as Bad as missing "+
		"with --na-values", words.List(names))
}

// OpenTable opens any table, or standard input for "-".
func (f *Files) OpenTable(name string, options matio.Options) (*Input, error) {
	file, err := f.OpenFile(name)
	if err != nil {
		return nil, err
	}
	return f.newInput(name, file, f.Console.Metered(file, &f.waiting), options)
}

// OpenKeeping is OpenTable with the reading flags, for a table whose own columns
// say which of them must be carried. It calls keep only if the table is small.
func (f *Files) OpenKeeping(name string, keep func(matio.Schema) []string) (*Input, error) {
	file, err := f.OpenFile(name)
	if err != nil {
		return nil, err
	}
	const smallTable = 4 << 20
	metered, options := f.Console.Metered(file, &f.waiting), f.Options
	head, err := io.ReadAll(io.LimitReader(metered, smallTable))
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", name, err)
	}
	if archive.Recognize(head[:min(len(head), archive.HeadSize)]) {
		return nil, storedFileError(name)
	}
	if len(head) < smallTable && options.Fields == nil {
		// An error here comes up again when the table is read below.
		if first, err := matio.NewReader(bytes.NewReader(head), options); err == nil {
			options.Keep = slices.Concat(options.Keep, keep(first.Schema()))
			_ = first.Close()
		}
	}
	return f.newInput(name, file, io.MultiReader(bytes.NewReader(head), metered), options)
}

const saveApart = "save the one that you mean in a file of its own, since --table applies to the input only"

// newInput reads the table in file, through r.
func (f *Files) newInput(name string, file *os.File, r io.Reader, options matio.Options) (in *Input, err error) {
	in = &Input{files: f, file: file, name: name, options: options}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		in.size = info.Size()
	}
	if name != "-" {
		options.Name = name
	}
	if in.Reader, err = matio.NewReader(r, options); err != nil {
		head := make([]byte, archive.HeadSize)
		// ReadAt fails for a pipe, and then the reader's own error is returned.
		if _, _ = file.ReadAt(head, 0); archive.Recognize(head) {
			return nil, storedFileError(name)
		}
		// --table is for the command's inputs, and is no remedy for any other file.
		if errors.Is(err, diag.SeveralTables) && (f.Options.Table != "" || !slices.Contains(f.Inputs, name)) {
			err = &diag.Error{Kind: diag.SeveralTables, Cause: fmt.Errorf("%s: %w", name, diag.WithoutRemedy(err)),
				Remedy: saveApart}
		}
		return nil, err
	}
	return in, nil
}

func storedFileError(name string) error {
	return fmt.Errorf("%s is a saved model, or part of a fit over shards, and not a table; use a model with score --model FILE", name)
}

// Close releases the input.
func (in *Input) Close() {
	_ = in.Reader.Close() // Nothing was written, so nothing can be lost.
	_ = in.file.Close()
}

// Read returns the next batch, or io.EOF.
func (in *Input) Read() (*matio.Batch, error) {
	return in.report(in.Reader.Read())
}

// ReadGroup is matio.Reader.ReadGroup, and also shows the notes and the progress.
func (in *Input) ReadGroup(limit int64) (*matio.Batch, error) {
	if limit <= 0 {
		limit = math.MaxInt64
	}
	rows, _, err := in.readWithin(func() int64 { return limit })
	return rows, err
}

// readWithin is ReadGroup for a limit that changes as other processes take memory. It also returns
// the limit's last value, which the rows exceed if they may be only the first part of their group.
func (in *Input) readWithin(limit func() int64) (rows *matio.Batch, last int64, err error) {
	in.files.waiting.Store(len(in.GroupColumns()) == 0)
	defer in.files.waiting.Store(false)
	rows, err = in.report(in.ReadGroupWithin(func() int64 {
		last = limit()
		return last
	}))
	return rows, last, err
}

// report passes on the notes of a read, and counts its rows.
func (in *Input) report(batch *matio.Batch, err error) (*matio.Batch, error) {
	for _, warning := range in.Warnings() {
		var note diag.Note
		if errors.As(warning, &note) && !in.silent && (in.Ignore == "" || note.Kind != in.Ignore) {
			in.files.Console.Note(note)
		}
	}
	in.runChecks(batch, err)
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
