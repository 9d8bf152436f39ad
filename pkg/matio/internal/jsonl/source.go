// Package jsonl reads JSON Lines and arrays of flat objects, and writes JSON Lines, by the rules in
// docs/sheets-and-json.md.
package jsonl

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/hugepage"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

const (
	blockSize  = 1 << 20  // the text of one batch
	pieceSize  = 64 << 10 // the text that a worker takes at a time
	maxRowSize = 64 << 20
)

// A source reads JSON.
type source struct {
	in       *buffer
	parser   parser
	fields   []table.Field
	pieces   []piece
	allocate func(rows int) []float64 // for the features, or nil

	place       place
	lines, rows int   // consumed so far
	rowBytes    int64 // the text of those rows, to estimate the rest
	lateKeys    []string
	nonUTF8     bool
	pending     []diag.Note
	err         error
}

// Open finds the columns of UTF-8 text that Recognize has accepted.
func Open(in *input.Input, opts table.Options) (table.Source, error) {
	switch {
	case opts.Delimiter != 0:
		return nil, errors.New("-d names the separator of delimited text, and this is JSON; drop the flag")
	case opts.Header == table.HeaderAbsent:
		return nil, errors.New("--no-header does not apply to JSON, whose keys are the names; drop the flag")
	case opts.Decimal != 0 && opts.Decimal != '.' && opts.Decimal != ',':
		return nil, fmt.Errorf("--decimal: %q cannot be the decimal mark; give . or ,", opts.Decimal)
	}
	s := &source{in: newBuffer(in)}
	s.skipLines(opts.Skip)
	first := sample{scanner: scanner{lines: s.lines}, missing: opts.Missing, index: map[string]int{}}
	paused, err := first.read(s.in)
	if err == nil && len(first.columns) > arrowipc.MaxColumns {
		err = fmt.Errorf("the objects have more than %d keys; %s", arrowipc.MaxColumns, toRecords)
	}
	if err != nil {
		s.in.close()
		return nil, err
	}
	s.fields = first.fields(paused)
	s.parser = parser{
		columns: first.columns, index: first.index,
		missing: opts.Missing, mark: byte(opts.Decimal), chosen: opts.ChoosesFeatures,
	}
	return s, nil
}

// skipLines passes the lines that Recognize has passed, so they are sure to come.
func (s *source) skipLines(count int) {
	at := 0
	for s.lines < count {
		if end := bytes.IndexAny(s.in.data[at:], "\r\n"); end >= 0 && at+end+1 < len(s.in.data) {
			if at, s.lines = at+end+1, s.lines+1; string(s.in.data[at-1:at+1]) == "\r\n" {
				at++
			}
		} else {
			s.in.await(nil)
		}
	}
	s.in.consume(at)
}

func (s *source) Format() formats.Format                     { return formats.JSONLines }
func (s *source) Fields() ([]table.Field, bool)              { return s.fields, false }
func (s *source) SetAllocator(room func(rows int) []float64) { s.allocate = room }

func (s *source) Close() error {
	s.in.close()
	s.err = errors.New("matio: the reader is closed")
	return nil
}

func (s *source) RowsLeft() int {
	left := s.in.Size - s.in.consumed
	if left <= 0 || s.rows == 0 {
		return 0
	}
	// Sparse rows are not counted on to go on, since their cells take far more memory than their text.
	return int(min(1.05*float64(left)*float64(s.rows)/float64(s.rowBytes), float64(left)/float64(len(s.fields)))) + 1
}

func (s *source) Notes() (notes []diag.Note) {
	notes, s.pending = s.pending, nil
	return notes
}

func (s *source) Next(plan *table.Plan) (*table.Batch, bool, error) {
	if s.parser.plan == nil {
		s.parser.setPlan(plan)
	}
	for s.err == nil {
		s.in.fill(blockSize)
		pieces := s.parseBlock()
		batch, gaps := s.join(pieces)
		last := &pieces[len(pieces)-1]
		unfinished := errors.Is(last.err, errUnfinished)
		switch {
		case last.err != nil && !unfinished:
			if s.place != outsideArray { // An array is often all on one line.
				last.err = fmt.Errorf("in row %d, %w", s.rows+1, last.err)
			}
			s.err = &table.Error{Line: s.lines + 1, Column: last.column, Err: last.err}
		case batch != nil:
		case len(s.in.data) > maxRowSize:
			s.err = &table.Error{Line: s.lines + 1, Err: errLongRow}
		case s.in.err != nil:
			s.err = ending(s.in.err, unfinished, s.place, s.lines+1)
		default:
			s.in.extend()
		}
		if batch != nil {
			return batch, gaps, nil
		}
	}
	return nil, false, s.err
}

// ending returns io.EOF if the input stopped where JSON may end, and otherwise the fault.
func ending(readErr error, inRow bool, p place, line int) error {
	switch {
	case !errors.Is(readErr, io.EOF):
	case inRow:
		return &table.Error{Line: line, Err: errUnfinished}
	case p != outsideArray:
		return &table.Error{Line: line, Err: errors.New("the JSON array has no closing ], so it is cut short; " +
			"make the file again")}
	}
	return readErr
}

// parseBlock parses what has arrived on all cores, and returns the pieces up to the first that stops early.
func (s *source) parseBlock() []piece {
	text, cuts := s.in.data, []int{0}
	for cuts[len(cuts)-1] < len(text) || len(cuts) == 1 {
		cuts = append(cuts, guessRowStart(text, cuts[len(cuts)-1]+pieceSize))
	}
	count := len(cuts) - 1
	s.pieces = append(s.pieces, make([]piece, max(0, count-len(s.pieces)))...)
	atCuts := afterComma
	if s.place == outsideArray && !bytes.HasPrefix(bytes.TrimSpace(text), []byte("[")) {
		atCuts = outsideArray
	}
	startOf := func(k int) place {
		if k == 0 {
			return s.place
		}
		return atCuts
	}
	parallel.For(count, func(_, k int) { s.parser.parse(&s.pieces[k], text[cuts[k]:cuts[k+1]], startOf(k)) })
	for k := range count - 1 {
		if w := &s.pieces[k]; w.err != nil || w.at < len(w.text) || w.place != atCuts {
			// The guess may have been wrong, so the later pieces are worthless.
			s.parser.parse(w, text[cuts[k]:], startOf(k))
			return s.pieces[:k+1]
		}
	}
	return s.pieces[:count]
}

// guessRowStart returns the next brace that follows a closing one, or else the end of the text.
// That starts a row, unless it is in a string or a nested value.
func guessRowStart(text []byte, at int) int {
	for at < len(text) {
		i := bytes.IndexByte(text[at:], '}')
		if i < 0 {
			break
		}
		rest := bytes.TrimLeft(text[at+i+1:], ", \t\r\n")
		if at = len(text) - len(rest); len(rest) > 0 && rest[0] == '{' {
			return at
		}
	}
	return len(text)
}

// join consumes the text of the pieces, and returns their rows, or nil if they have none.
func (s *source) join(pieces []piece) (batch *table.Batch, gaps bool) {
	batch = &table.Batch{}
	rows, size, plan := 0, 0, s.parser.plan
	for k := range pieces {
		w := &pieces[k]
		batch.Lines.Append(rows, &w.lineMap, w.rows, s.lines)
		s.note(w)
		rows, size, gaps = rows+w.rows, size+w.at, gaps || w.gaps
		s.lines, s.place = s.lines+w.lines, w.place
	}
	s.rows, s.rowBytes = s.rows+rows, s.rowBytes+int64(size)
	if width := len(plan.Features); width > 0 && rows > 0 {
		var values []float64
		if s.allocate != nil {
			values = s.allocate(rows)[: 0 : rows*width]
		} else {
			values = hugepage.Recycled(rows * width)[: 0 : rows*width]
		}
		for k := range pieces {
			values = append(values, pieces[k].values[:pieces[k].rows*width]...)
		}
		batch.Features = mat.NewDense(rows, width, values)
	}
	if s.in.consume(size); rows == 0 {
		return nil, false
	}
	parts := make([]table.Cells, len(pieces))
	for c, j := range plan.Carried {
		for k := range pieces {
			pieces[k].carried[c].Strings = s.parser.columns[j].holdsOnly(kindString)
			parts[k] = pieces[k].carried[c]
		}
		// Even one part is copied, since the pieces are used again.
		batch.Carried = append(batch.Carried, parts[0].Concat(parts))
	}
	return batch, gaps
}

// note keeps what is unusual about a piece, which starts after s.lines lines.
func (s *source) note(w *piece) {
	for _, key := range w.lateKeys {
		if len(s.lateKeys) > maxLateKeys || slices.Contains(s.lateKeys, key.name) {
			continue
		}
		fate := "is left out"
		if s.lateKeys = append(s.lateKeys, key.name); len(s.lateKeys) > maxLateKeys {
			fate = "is left out, as are further new keys, with no more notes"
		}
		s.pending = append(s.pending, diag.Note{Text: fmt.Sprintf("the key %s first comes on line %d, and %s; "+
			"to read it, put it in the first row", celltext.Quote([]byte(key.name)), s.lines+key.line, fate)})
	}
	if w.nonUTF8 && !s.nonUTF8 {
		s.nonUTF8 = true
		s.pending = append(s.pending, diag.Note{Text: "some text is not UTF-8, and is read as Windows-1252; " +
			"if that garbles it, name the encoding with --encoding"})
	}
}
