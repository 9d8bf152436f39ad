package matio

import (
	"errors"
	"io"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A Reader reads a table. It is not safe for concurrent use.
type Reader struct {
	input      *input.Input
	source     table.Source
	name       string
	transposed bool
	layout     *layout
	schema     Schema
	plan       *table.Plan

	groups  groupSplitter
	missing missingCells
	roles   roleCheck
	text    provisionalText
	numbers numbersInText

	rest         *Batch // what is left of the source's last batch
	restGaps     bool
	unread       *Batch // the start of the next group, which ReadGroup ran into
	groupPending bool   // a group has started, and none of its rows has been returned yet
	started      bool
	rows         int
	pending      []diag.Note
	err          error

	complexCodes []complex128 // the values that stand for a missing complex cell
}

// NewReader reads as far as the schema. The layout of text is detected from its
// first rows; a pipe that has given a header and one row gets at most a second to
// give more. The Reader reads ahead, so nothing else may use r until Close.
func NewReader(r io.Reader, opts Options) (*Reader, error) {
	reader := &Reader{name: opts.Name, transposed: opts.Transpose, missing: missingCells{policy: opts.Missing}}
	sourceOptions := opts.forSource()
	// Filling a cell needs the last value of its own group, so then batches are still cut.
	reader.groups = groupSplitter{interleave: opts.Interleave, whole: opts.Interleave && opts.Missing != MissingFill}
	reader.text.missing, reader.numbers.missing = sourceOptions.Missing, sourceOptions.Missing
	var err error
	if reader.input, err = input.Open(r, mayBeSignature); err != nil {
		return nil, reader.named(err)
	}
	var form ComplexForm
	if reader.source, form, err = openSource(reader.input, sourceOptions, opts.Complex); err != nil {
		_ = reader.input.Close()
		return nil, reader.named(err)
	}
	fields, noHeader := reader.source.Fields()
	if reader.layout, err = newLayout(fields, noHeader, opts); err != nil {
		_ = reader.Close()
		return nil, reader.named(err)
	}
	reader.pending, reader.layout.form = reader.layout.notes, form
	reader.schema, reader.plan = reader.layout.result()
	return reader, nil
}

// named returns err as an *Error with the input's name.
func (r *Reader) named(err error) error {
	placed := &Error{Err: err}
	if fault := (*table.Error)(nil); errors.As(err, &fault) {
		placed = &Error{Line: fault.Line, Column: fault.Column, Err: fault.Err, binary: fault.CountsRows}
	} else {
		errors.As(err, &placed) // keeps the place, if err has one
	}
	placed.Name, placed.binary = r.name, placed.binary || r.source != nil && r.isBinary()
	placed.transposed = r.transposed && r.source != nil // Faults before that are found in the file as it is stored.
	return placed
}

func (r *Reader) isBinary() bool { return formats.IsBinary(r.Format()) }

// Schema returns the columns that are read. The caller must not change them.
func (r *Reader) Schema() Schema { return r.schema }

// Format returns the format that was recognised.
func (r *Reader) Format() Format { return r.source.Format() }

// Select makes the columns with these names the features, in this order, and drops
// the other features. A name is found with or without a leading _. Select must come
// before the first read. Its error names the columns that are missing.
func (r *Reader) Select(names []string) error {
	if r.started {
		return errors.New("matio: Select after Read")
	}
	if err := r.layout.selectFeatures(names); err != nil {
		return r.named(err)
	}
	r.schema, r.plan = r.layout.result()
	r.plan.Selected = true
	return nil
}

// Read returns the next rows, or io.EOF. It does not wait for more rows than
// have arrived. A table with no rows is an error. Errors are of type [*Error],
// and every later call returns the same one.
func (r *Reader) Read() (*Batch, error) {
	if batch := r.unread; batch != nil {
		r.unread = nil
		return batch, nil
	}
	if !r.started {
		r.started = true
		r.groups.start(r.schema)
		r.missing.start(r.layout.fields, r.plan)
		r.roles.start(r.layout, r.realNames(), r.plan.Carried)
		r.text.start(r.layout, r.plan)
		r.numbers.start(r.layout, r.plan, r.isBinary())
		r.startComplex()
	}
	for r.err == nil {
		batch, err := r.nextPiece()
		switch {
		case errors.Is(err, io.EOF):
			r.err = r.finish()
		case err != nil:
			r.err = r.named(err)
		case batch != nil:
			r.rows += batch.Len()
			r.pending = append(r.pending, r.roles.watch(batch)...)
			return batch, nil
		}
	}
	return nil, r.err
}

// realNames names the values of a row that are real features, and has "" for the others.
func (r *Reader) realNames() []string {
	names := make([]string, r.plan.Values())
	for j, field := range r.plan.Features {
		if !r.layout.fields[field].Complex {
			names[j*r.missing.parts] = r.plan.Names[field]
		}
	}
	return names
}

// startComplex waits for the first read, since Select can leave all complex features out.
func (r *Reader) startComplex() {
	if !r.plan.Complex {
		return
	}
	if !r.plan.Selected && !r.layout.fieldsGiven {
		r.pending = append(r.pending, r.layout.mixedNotes()...)
	}
	var err error
	if r.complexCodes, err = complexCodes(r.text.missing.Words); err != nil {
		r.err = r.named(err)
	}
}

// nextPiece returns the next rows of one group, or nil if all of them were dropped.
func (r *Reader) nextPiece() (piece *Batch, err error) {
	if r.rest == nil {
		if len(r.schema.Columns) == 0 {
			return nil, errors.New("the table has no columns; check what wrote it")
		}
		if err = r.readSource(); err != nil {
			return nil, err
		}
		if err = r.text.watch(r.rest); err != nil {
			return nil, err
		}
		r.pending = append(r.pending, r.numbers.watch(r.rest)...)
	}
	if piece, r.rest, err = r.groups.cut(r.rest); err != nil {
		return nil, err
	}
	r.groupPending = r.groupPending || piece.StartsGroup
	r.missing.enter(r.groups.current, r.groups.interleave)
	if piece, err = r.missing.apply(piece, r.restGaps); piece != nil {
		piece.StartsGroup, r.groupPending = r.groupPending, false
	}
	return piece, err
}

// readSource sets r.rest to the source's next batch.
func (r *Reader) readSource() error {
	rows, gaps, err := r.source.Next(r.plan)
	if err != nil {
		return err
	}
	if gaps = markCodes(rows.Features, r.complexCodes) || gaps; gaps && r.plan.Complex {
		joinGaps(rows.Features)
	}
	r.rest = &Batch{Features: rows.Features, origin: origin{r.name, r.isBinary(), r.transposed, rows.Lines}}
	r.restGaps = gaps
	for _, cells := range rows.Carried {
		r.rest.Carried = append(r.rest.Carried, Vector{cells})
	}
	return nil
}

func (r *Reader) finish() error {
	if err := r.text.finish(); err != nil {
		return err
	}
	r.pending = append(r.pending, r.numbers.finish()...)
	switch {
	case r.rows == 0 && r.missing.dropped > 0:
		return r.named(r.missing.nothingLeft())
	case r.rows == 0:
		return r.named(errors.New("the table has a header but no rows; check the step that wrote it"))
	}
	r.pending = slices.Concat(r.pending, r.missing.notes(r.rows), r.roles.notes())
	return io.EOF
}

// Notes returns the warnings that have come up since the last call, such as a
// count of dropped rows. Some come only at the end of the table.
func (r *Reader) Notes() (notes []string) {
	for _, warning := range r.Warnings() {
		notes = append(notes, warning.Error())
	}
	return notes
}

// Warnings is [Reader.Notes] for callers that want error values. Each warning is
// returned once, by whichever of the two is called first.
func (r *Reader) Warnings() (warnings []error) {
	for _, note := range append(r.source.Notes(), r.pending...) {
		if r.name != "" {
			note.Text = r.name + ": " + note.Text
		}
		note.Text = oneLine(note.Text)
		warnings = append(warnings, note)
	}
	r.pending = nil
	return warnings
}

// Close stops reading ahead and removes temporary files. It does not close the
// io.Reader.
func (r *Reader) Close() error { return errors.Join(r.source.Close(), r.input.Close()) }
