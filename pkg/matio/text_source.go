package matio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/hugepage"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/internal/base/words"
)

const (
	blockSize = 1 << 20  // the text of one batch
	pieceSize = 64 << 10 // the text that a worker takes at a time
)

// A textSource reads delimited text.
type textSource struct {
	in     *textInput
	parser *textParser
	pieces []piece
	room   func(rows int) []float64 // for the features, or nil

	cutRows, cutBytes int64 // of all blocks so far, to estimate the rest

	rows     int
	lastLine int              // of the last row
	remarks  [remarkKinds]int // the first line of each kind; -1 once it is noted
	pending  []string
	err      error
}

func openText(s stream, opts Options) (source, error) {
	switch d := opts.Delimiter; {
	case d < 0 || d >= utf8.RuneSelf || d == '"' || isLineEnd(byte(d)) || isDigit(byte(d)) || slices.Contains([]rune(".+-eE"), d):
		return nil, fmt.Errorf("-d: %q cannot be the separator; give an ASCII character that is no quote and no part of a number", d)
	case opts.Decimal != 0 && opts.Decimal != '.' && opts.Decimal != ',':
		return nil, fmt.Errorf("--decimal: %q cannot be the decimal mark; give . or ,", opts.Decimal)
	}
	in, missing := newTextInput(s), newMissingSpellings(opts.NAValues)
	var table *textTable
	err := skipPreface(in, &opts)
	if err == nil {
		table, err = surveyTable(in, opts, missing)
	}
	if err != nil {
		in.close()
		return nil, err
	}
	in.consume(table.headSize, table.headLines)
	t := &textSource{in: in, parser: &textParser{textTable: table, missing: missing, mark: byte(opts.Decimal)}, pending: table.notes}
	t.remarks[legacyText] = table.legacy
	return t, nil
}

// skipPreface passes over the lines of Options.Skip and over Excel's "sep=;",
// and refuses what is no table.
func skipPreface(in *textInput, opts *Options) error {
	for in.complete > 0 || in.await(nil) {
		text := in.lines()
		end := lineEnd(text, 0)
		line := bytes.Trim(text[:end], `"`)
		if in.line > opts.Skip && len(line) == len("sep=;") && isOneOf(line[:4], "sep=") && bytes.ContainsAny(line[4:], ",;|\t :^~") {
			if opts.Delimiter == 0 {
				opts.Delimiter = rune(line[4])
			}
		} else if in.line > opts.Skip && end > 0 {
			return refuseFirstLine(text[:end])
		}
		in.consume(skipLineEnd(text, end), 1)
	}
	if errors.Is(in.err, io.EOF) && opts.Skip > 0 && in.line > 1 {
		return fmt.Errorf("--skip %d leaves nothing of the input's %s; skip fewer", opts.Skip, words.Count(in.line-1, "line"))
	}
	return nil
}

func (s *textSource) format() Format {
	if s.parser.separator == '\t' {
		return TSV
	}
	return CSV
}

func (s *textSource) fields() ([]field, bool) { return s.parser.fields, s.parser.noHeader }

func (s *textSource) close() error {
	s.in.close()
	s.err = errors.New("matio: the reader is closed")
	return nil
}

func (s *textSource) rowsLeft() int {
	left := s.in.size - s.in.consumed
	if left <= 0 || s.cutBytes == 0 {
		return 0
	}
	return int(1.05*float64(left)*float64(s.cutRows)/float64(s.cutBytes)) + 1
}

func (s *textSource) lend(room func(rows int) []float64) { s.room = room }

func (s *textSource) notes() []string {
	for {
		// Blank rows at the end of a table were no data, so these wait for a later row.
		first := noRemark
		for r, line := range s.remarks {
			if line > 0 && (line < s.lastLine || remark(r) > bareSeparators) && (first == noRemark || line < s.remarks[first]) {
				first = remark(r)
			}
		}
		if first == noRemark {
			break
		}
		s.pending = append(s.pending, fmt.Sprint("line ", s.remarks[first], " ", remarkNotes[first]))
		s.remarks[first] = -1
	}
	notes := s.pending
	s.pending = nil
	return notes
}

func (s *textSource) next(p *plan) (*Batch, bool, error) {
	if s.parser.slots == nil {
		s.parser.follow(p)
	}
	// Rows that come before a fault are delivered first, however the text arrives.
	for size, inQuotes := pieceSize, false; s.err == nil; {
		if s.parser.mark != 0 || s.rows > 0 {
			size = blockSize
		}
		s.in.topUp(size)
		if (s.in.complete == 0 || inQuotes) && !s.in.await(nil) {
			if s.err = s.in.err; inQuotes && errors.Is(s.err, io.EOF) {
				s.err = &Error{Line: s.in.line, Err: errOpenQuote}
			}
			break
		}
		batch, gaps, err := s.parseBlock(len(p.carried))
		switch inQuotes = errors.Is(err, errOpenQuote); {
		case errors.Is(err, errNoMark) && batch == nil:
			s.err = s.settleDecimal()
		case !inQuotes && !errors.Is(err, errNoMark):
			s.err = err
		}
		if batch != nil {
			return batch, gaps, nil
		}
	}
	return nil, false, s.err
}

// parseBlock parses the lines that have arrived, up to the first fault. The
// batch is nil if they have no rows.
func (s *textSource) parseBlock(carried int) (batch *Batch, gaps bool, err error) {
	text, p := s.in.lines(), s.parser.features
	pieces, values := s.cutPieces(text, carried)
	parallel.For(len(pieces), func(_, k int) { s.parser.parse(&pieces[k]) })

	batch = &Batch{}
	parts := make([][]cells, carried)
	rows, size, lines := 0, 0, 0
	for k := 0; k < len(pieces) && err == nil; k++ {
		w := &pieces[k]
		if errors.Is(w.err, errOpenQuote) && k+1 < len(pieces) {
			// The cut was inside quotes, so the later pieces are worthless.
			w.text, w.values, w.err, pieces = text[size:], values[len(values)-cap(w.values):], nil, pieces[:k+1]
			for c := range w.carried {
				w.carried[c].data = w.carried[c].data[:w.carried[c].bounds[w.rows]]
			}
			s.parser.parse(w)
		}
		if w.rows*p > 0 && &values[rows*p] != &w.values[0] {
			copy(values[rows*p:], w.values[:w.rows*p])
		}
		for c, part := range w.carried {
			part.decimalComma = s.parser.mark == ','
			parts[c] = append(parts[c], part)
		}
		before := s.in.line - 1 + lines
		for _, run := range w.origin.runs {
			batch.origin.mark(rows+run.row, before+run.line)
		}
		for r, line := range w.remarks {
			if line > 0 && s.remarks[r] == 0 {
				s.remarks[r] = before + line
			}
		}
		if w.err != nil {
			err = &Error{Line: before + w.lines + 1, Column: w.column, Err: w.err}
		}
		rows, size, lines, gaps = rows+w.rows, size+w.size, lines+w.lines, gaps || w.gaps
	}
	if s.in.consume(size, lines); rows == 0 {
		return nil, false, err
	}
	s.rows, s.lastLine = s.rows+rows, batch.origin.line(rows-1)
	if p > 0 {
		batch.Features = mat.NewDense(rows, p, values[:rows*p:rows*p])
	}
	for _, column := range parts {
		// Even one part is copied, since the pieces are used again.
		batch.Carried = append(batch.Carried, Vector{column[0].concat(column)})
	}
	return batch, gaps, err
}

// cutPieces cuts text at line ends, and gives each piece its share of values.
func (s *textSource) cutPieces(text []byte, carried int) (pieces []piece, values []float64) {
	count := 0
	for start := 0; start < len(text); count++ {
		end := skipLineEnd(text, lineEnd(text, min(start+pieceSize, len(text))-1))
		if count == len(s.pieces) {
			s.pieces = append(s.pieces, piece{carried: make([]textCells, carried)})
		}
		w := &s.pieces[count]
		*w = piece{text: text[start:end], isFirst: s.rows == 0 && start == 0, carried: w.carried, scratch: w.scratch}
		for c, old := range w.carried {
			w.carried[c] = textCells{data: old.data[:0], bounds: append(old.bounds[:0], 0)}
		}
		start = end
	}
	pieces = s.pieces[:count]
	parallel.For(count, func(_, k int) {
		// A row takes a byte for each field. One more may be begun, and fail.
		w := &pieces[k]
		w.mostRows = min(countLines(w.text), len(w.text)/len(s.parser.slots)+1)
	})
	total := 0
	for k := range pieces {
		total += pieces[k].mostRows
	}
	s.cutRows, s.cutBytes = s.cutRows+int64(total), s.cutBytes+int64(len(text))
	if s.room != nil {
		values = slices.Clip(s.room(total))
	} else {
		values = hugepage.Recycled(total * s.parser.features)
	}
	rest := values
	for k := range pieces {
		size := pieces[k].mostRows * s.parser.features
		pieces[k].values, rest = rest[:size], rest[size:]
	}
	return pieces, values
}
