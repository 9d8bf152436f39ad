// Package text reads and writes delimited text. It detects the encoding, separator, header
// and decimal mark from a sample of the first lines, by the rules in docs/formats.md.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/hugepage"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

const (
	blockSize = 1 << 20  // the text of one batch
	pieceSize = 64 << 10 // the text that a worker takes at a time
)

// A source reads delimited text.
type source struct {
	in       *lineBuffer
	parser   *parser
	pieces   []piece
	allocate func(rows int) []float64 // for the features, or nil

	cutRows, cutBytes int64 // of all blocks so far, to estimate the rest

	rows        int
	lastLine    int              // of the last row
	noticeLines [noticeKinds]int // the first line of each kind; -1 once it is noted
	pending     []string
	err         error

	transposed  bool
	storedNotes []diag.Note // on the text as it was before it was transposed
}

// Open reads UTF-8 text, as Decode gives it, as far as the first rows, and detects the layout from them.
func Open(s *input.Input, opts table.Options) (table.Source, error) {
	t, err := open(s, opts, plainText)
	if err != nil {
		return nil, err
	}
	return t, nil
}

func open(s *input.Input, opts table.Options, from medium) (*source, error) {
	switch d := opts.Delimiter; {
	case d < 0 || d >= utf8.RuneSelf || d == '"' || isLineEnd(byte(d)) ||
		celltext.IsDigit(byte(d)) || slices.Contains([]rune(".+-eE"), d):
		return nil, fmt.Errorf("-d: %q cannot be the separator; "+
			"give an ASCII character that is not a quote or part of a number", d)
	case opts.Decimal != 0 && opts.Decimal != '.' && opts.Decimal != ',':
		return nil, fmt.Errorf("--decimal: %q cannot be the decimal mark; give . or ,", opts.Decimal)
	}
	in := newLineBuffer(s)
	var found *layout
	var err error
	if from == plainText {
		err = skipPreface(in, &opts)
	}
	var storedNotes []diag.Note
	if err == nil && opts.Transpose {
		if in, storedNotes, err = transpose(in, &opts, from); err != nil {
			return nil, err
		}
	}
	if err == nil {
		if found, err = detectLayout(in, opts, from); opts.Transpose {
			err = inTransposed(err)
		}
	}
	if err != nil {
		in.close()
		return nil, err
	}
	in.consume(found.headSize, found.headLines)
	t := &source{in: in, pending: found.notes, transposed: opts.Transpose, storedNotes: storedNotes}
	t.parser = &parser{layout: found, missing: opts.Missing, mark: found.mark, keepsGaps: opts.KeepsGaps}
	t.noticeLines[nonUTF8] = found.nonUTF8Line
	return t, nil
}

// skipPreface skips the lines of Options.Skip and Excel's "sep=;",
// and refuses what is not a table.
func skipPreface(in *lineBuffer, opts *table.Options) error {
	for in.complete > 0 || in.await(nil) {
		text := in.lines()
		end := lineEnd(text, 0)
		line := bytes.Trim(text[:end], `"`)
		namesSeparator := len(line) == len("sep=;") && celltext.IsOneOf(line[:4], "sep=") &&
			bytes.ContainsAny(line[4:], ",;|\t :^~")
		if in.line > opts.Skip && namesSeparator {
			if opts.Delimiter == 0 {
				opts.Delimiter = rune(line[4])
			}
		} else if in.line > opts.Skip && end > 0 {
			return refuseFirstLine(text[:end])
		}
		in.consume(skipLineEnd(text, end), 1)
	}
	if errors.Is(in.err, io.EOF) && opts.Skip > 0 && in.line > 1 {
		return fmt.Errorf("--skip %d leaves nothing of the input's %s; "+
			"skip fewer", opts.Skip, words.Count(in.line-1, "line"))
	}
	return nil
}

func (s *source) Format() formats.Format {
	if s.parser.separator == '\t' {
		return formats.TSV
	}
	return formats.CSV
}

func (s *source) Fields() ([]table.Field, bool) { return s.parser.fields, s.parser.noHeader }

func (s *source) Close() error {
	s.in.close()
	s.err = errors.New("matio: the reader is closed")
	return nil
}

func (s *source) RowsLeft() int {
	left := s.in.Size - s.in.consumed
	if left <= 0 || s.cutBytes == 0 {
		return 0
	}
	return int(1.05*float64(left)*float64(s.cutRows)/float64(s.cutBytes)) + 1
}

func (s *source) SetAllocator(room func(rows int) []float64) { s.allocate = room }

func (s *source) Notes() (notes []diag.Note) {
	for {
		// Empty rows at the end of a table are harmless, so their notes wait until a later row is read.
		first := noNotice
		for r, line := range s.noticeLines {
			due := line > 0 && (line < s.lastLine || notice(r) > onlySeparators)
			if due && (first == noNotice || line < s.noticeLines[first]) {
				first = notice(r)
			}
		}
		if first == noNotice {
			break
		}
		text := noticeTexts[first]
		if s.parser.medium == sheet && first <= onlySeparators {
			text = "is empty and is skipped, as are any like it; mark a row of missing cells with NA"
		}
		s.pending = append(s.pending, s.parser.medium.line(s.noticeLines[first])+" "+text)
		s.noticeLines[first] = -1
	}
	notes, s.storedNotes = s.storedNotes, nil
	for _, text := range s.pending {
		if s.transposed {
			text = "once the file's columns are made rows, " + text
		}
		notes = append(notes, diag.Note{Text: text})
	}
	s.pending = nil
	return notes
}

func (s *source) Next(p *table.Plan) (*table.Batch, bool, error) {
	if s.parser.slots == nil {
		s.parser.setPlan(p)
	}
	// Rows that come before a fault are delivered first, however the text arrives.
	for size, inQuotes := pieceSize, false; s.err == nil; {
		if s.parser.mark != 0 || s.rows > 0 {
			size = blockSize
		}
		s.in.fill(size)
		if (s.in.complete == 0 || inQuotes) && !s.in.await(nil) {
			if s.err = s.in.err; inQuotes && errors.Is(s.err, io.EOF) {
				s.err = &table.Error{Line: s.in.line, Err: errOpenQuote}
			}
			break
		}
		batch, gaps, err := s.parseBlock(len(p.Carried))
		switch inQuotes = errors.Is(err, errOpenQuote); {
		case errors.Is(err, errNoMark) && batch == nil:
			s.err = s.findDecimalMark()
		case !inQuotes && !errors.Is(err, errNoMark):
			if s.err = err; err != nil {
				s.err = s.explainEnding(err)
			}
			if errors.Is(s.err, errTitle) {
				s.err, s.parser.readsTitles = nil, true
			}
		}
		if batch != nil {
			return batch, gaps, nil
		}
	}
	return nil, false, s.err
}

// parseBlock parses the lines that have arrived, up to the first fault. The
// batch is nil if they have no rows.
func (s *source) parseBlock(carried int) (batch *table.Batch, gaps bool, err error) {
	text, p := s.in.lines(), s.parser.features
	pieces, values := s.cutPieces(text, carried)
	parallel.For(len(pieces), func(_, k int) { s.parser.parse(&pieces[k]) })

	batch = &table.Batch{}
	parts := make([][]table.Cells, carried)
	rows, size, lines := 0, 0, 0
	for k := 0; k < len(pieces) && err == nil; k++ {
		w := &pieces[k]
		if errors.Is(w.err, errOpenQuote) && k+1 < len(pieces) {
			// The cut was inside quotes, so the later pieces are worthless.
			w.text, w.values, w.err, pieces = text[size:], values[len(values)-cap(w.values):], nil, pieces[:k+1]
			for c := range w.carried {
				w.carried[c].Data = w.carried[c].Data[:w.carried[c].Bounds[w.rows]]
			}
			s.parser.parse(w)
		}
		if w.rows*p > 0 && &values[rows*p] != &w.values[0] {
			copy(values[rows*p:], w.values[:w.rows*p])
		}
		for c, part := range w.carried {
			part.DecimalComma = s.parser.mark == ','
			parts[c] = append(parts[c], part)
		}
		before := s.in.line - 1 + lines
		batch.Lines.Append(rows, &w.lineMap, w.rows, before)
		for r, line := range w.noticeLines {
			if line > 0 && s.noticeLines[r] == 0 {
				s.noticeLines[r] = before + line
			}
		}
		if w.err != nil {
			err = &table.Error{Line: before + w.lines + 1, Column: w.column, Err: w.err}
		}
		rows, size, lines, gaps = rows+w.rows, size+w.size, lines+w.lines, gaps || w.gaps
	}
	if s.in.consume(size, lines); rows == 0 {
		return nil, false, err
	}
	s.rows, s.lastLine = s.rows+rows, batch.Lines.Line(rows-1)
	if p > 0 {
		batch.Features = mat.NewDense(rows, p, values[:rows*p:rows*p])
	}
	for _, column := range parts {
		// Even one part is copied, since the pieces are used again.
		batch.Carried = append(batch.Carried, column[0].Concat(column))
	}
	return batch, gaps, err
}

// cutPieces cuts text at line ends, and gives each piece its share of values.
func (s *source) cutPieces(text []byte, carried int) (pieces []piece, values []float64) {
	count := 0
	for start := 0; start < len(text); count++ {
		end := skipLineEnd(text, lineEnd(text, min(start+pieceSize, len(text))-1))
		if count == len(s.pieces) {
			s.pieces = append(s.pieces, piece{carried: make([]table.TextCells, carried)})
		}
		w := &s.pieces[count]
		*w = piece{text: text[start:end], isFirst: s.rows == 0 && start == 0, carried: w.carried, scratch: w.scratch}
		w.lacksLineEnd = s.in.lacksLineEnd && end == len(text)
		for c, old := range w.carried {
			w.carried[c] = table.TextCells{Data: old.Data[:0], Bounds: append(old.Bounds[:0], 0)}
		}
		start = end
	}
	pieces = s.pieces[:count]
	parallel.For(count, func(_, k int) {
		// A row takes at least a byte for each field. The extra row is for one that is begun, and fails.
		w := &pieces[k]
		w.maxRows = min(countLines(w.text), len(w.text)/len(s.parser.slots)+1)
	})
	total := 0
	for k := range pieces {
		total += pieces[k].maxRows
	}
	s.cutRows, s.cutBytes = s.cutRows+int64(total), s.cutBytes+int64(len(text))
	if s.allocate != nil {
		values = slices.Clip(s.allocate(total))
	} else {
		values = hugepage.Recycled(total * s.parser.features)
	}
	rest := values
	for k := range pieces {
		size := pieces[k].maxRows * s.parser.features
		pieces[k].values, rest = rest[:size], rest[size:]
	}
	return pieces, values
}
