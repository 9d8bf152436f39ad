package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A grid is delimited text that has a row for each column of the table. Its cells are moved as they
// are spelled, and then read as any text is, so that every rule on names and numbers holds as usual.
type grid struct {
	text      []byte // ends with a line end
	medium    medium
	separator separator
	rows      []gridRow
	width     int
	notes     []diag.Note
}

type gridRow struct {
	next          int // in text, of the cell that is to be moved next
	line          int
	cells, filled int // filled leaves out the empty cells at the end
	hasNumber     bool
	startsWord    bool
	lacksCorner   bool // the row is one cell short, as R writes names
}

// transpose reads the rest of in, closes it, and returns the text whose lines are its columns.
// It sets opts.Delimiter, since the separator shows in the text as it is stored.
func transpose(in *lineBuffer, opts *table.Options, from medium) (moved *lineBuffer, notes []diag.Note, err error) {
	defer in.close()
	if err := table.RoomToTranspose(0, float64(in.Size)); err != nil {
		return nil, nil, err
	}
	for in.fill(int(in.Size) + 1); in.await(nil); {
		if err := table.RoomToTranspose(0, float64(in.complete)); err != nil {
			return nil, nil, err
		}
	}
	if !errors.Is(in.err, io.EOF) {
		return nil, nil, in.err
	}
	g := &grid{text: in.lines(), medium: from, separator: separator(opts.Delimiter)}
	if g.separator == 0 {
		g.separator = gridSeparator(g.text, *opts)
	}
	if err := g.findRows(in.line, opts.Missing); err != nil {
		return nil, nil, err
	}
	g.skipTitles()
	if err := g.checkWidths(); err != nil {
		return nil, nil, err
	}
	if opts.Header == table.HeaderAuto {
		g.skipPositions()
	}
	text := g.transposed()
	opts.Delimiter = rune(g.separator)
	return newLineBuffer(&input.Input{Reader: bytes.NewReader(text), Size: int64(len(text))}), g.notes, nil
}

// IsTransposed implements table.Transposer.
func (s *source) IsTransposed() bool { return s.transposed }

// gridSeparator chooses the separator from the first lines.
func gridSeparator(text []byte, opts table.Options) separator {
	const sampleSize, longLine = 4 << 20, 1 << 20
	end := 0
	for lines := 0; end < min(len(text), sampleSize) && lines < table.SampleLines; lines++ {
		next := skipLineEnd(text, lineEnd(text, end))
		if next-end <= longLine {
			end = next
			continue
		}
		// A line too long for a sample is data, and shows its separator by itself.
		for _, s := range []separator{'\t', ';', ',', '|'} {
			if bytes.Count(text[end:end+longLine], []byte{byte(s)}) > 100 && rune(s) != opts.Decimal {
				return s
			}
		}
		return blanks
	}
	return chooseSeparator(text[:end], byte(opts.Decimal), opts.Missing).separator
}

// findRows measures every row that is neither empty nor a comment. The text starts at this line.
func (g *grid) findRows(line int, missing celltext.MissingValues) error {
	skipped := 0 // the first line that might have been a row, and has no row after it yet
	for at := 0; at < len(g.text); {
		row, s := gridRow{next: at, line: line}, g.separator
		if s.isEmptyRow(g.text, at) || s.commentMark(g.text[s.skipPadding(g.text, at):]) > 0 {
			end := lineEnd(g.text, at)
			if skipped == 0 && len(g.rows) > 0 && s != blanks && bytes.IndexByte(g.text[at:end], byte(s)) >= 0 {
				skipped = line
			}
			at, line = skipLineEnd(g.text, end), line+1
			continue
		}
		for last := false; !last; {
			c, end, err := s.cut(g.text, at)
			if err != nil {
				return &table.Error{Line: line, Err: err}
			}
			if row.cells++; c.quoted || len(celltext.TrimBlanks(c.text)) > 0 {
				row.filled = row.cells
			}
			if !row.hasNumber {
				kind := missing.KindOf(c.text)
				row.hasNumber = kind == celltext.Number
				row.startsWord = row.startsWord || row.cells == 1 && (kind == celltext.Word || c.quoted)
			}
			at, last = s.step(g.text, end)
		}
		if err := table.RoomToTranspose(len(g.rows)+1, 0); err != nil {
			return err
		}
		if skipped > 0 && g.notes == nil && g.rows[len(g.rows)-1].hasNumber {
			g.notes = append(g.notes, diag.Notef("%s is empty or a comment, and is skipped, as are any like it; "+
				"if it is a feature, fill it with NA or quote its name", g.medium.line(skipped)))
		}
		skipped = 0
		g.rows, g.width = append(g.rows, row), max(g.width, row.filled)
		line += countLines(g.text[row.next:at])
	}
	return nil
}

// skipTitles leaves out the rows of words above the table, and finds a first row that lacks its corner.
func (g *grid) skipTitles() {
	first := slices.IndexFunc(g.rows, func(r gridRow) bool { return r.hasNumber })
	if first < 0 {
		return
	}
	g.width = slices.MaxFunc(g.rows[first:], func(a, b gridRow) int { return a.filled - b.filled }).filled
	for len(g.rows) > 1 {
		row := &g.rows[0]
		switch {
		case row.cells == g.width-1 && row.cells > 1 && g.rows[1].startsWord && (!row.hasNumber || !row.startsWord ||
			g.text[row.next] == '"'):
			row.lacksCorner = true
			return
		case row.hasNumber || !row.startsWord:
			return
		case row.cells >= g.width && row.filled == 1 && g.width > 2:
			g.notes = append(g.notes, diag.Notef("%s has a name and no values, and is skipped as a title",
				g.medium.line(row.line)))
		case row.cells >= g.width && row.filled <= g.width:
			return
		}
		g.rows = g.rows[1:]
	}
}

// skipPositions leaves out a first row 0, 1, 2 and so on, which pandas writes above an array.
func (g *grid) skipPositions() {
	first := g.rows[0]
	if len(g.rows) == 1 || g.width < 3 || first.startsWord || first.lacksCorner {
		return
	}
	if cells, _, _ := g.separator.split(nil, g.text, first.next); len(cells) >= g.width && countsFromZero(cells[:g.width]) {
		g.rows = g.rows[1:]
		g.notes = append(g.notes, diag.Notef("%s is 0, 1, … and is skipped as a header; if it is data, use --no-header",
			g.medium.line(first.line)))
	}
}

func (g *grid) checkWidths() error {
	if len(g.rows) == 0 {
		return errNoTable
	}
	for _, row := range g.rows {
		if (row.cells < g.width || row.filled > g.width) && !row.lacksCorner {
			return &table.Error{Line: row.line, Err: fmt.Errorf("the row has %s, split at %v, and another has %d; "+
				"--transpose needs rows of one length, so correct it, name the separator with -d, or skip a title with --skip",
				words.Count(row.cells, "field"), g.separator, g.width)}
		}
	}
	return nil
}

// transposed moves the cells.
func (g *grid) transposed() []byte {
	moved := make([]byte, 0, len(g.text)+g.width+len(`"" `))
	for range g.width {
		for i := range g.rows {
			row := &g.rows[i]
			if row.lacksCorner {
				moved, row.lacksCorner = append(moved, '"', '"', byte(g.separator)), false
				continue
			}
			_, end, _ := g.separator.cut(g.text, row.next) // findRows has met any error.
			cell := g.text[row.next:end]
			if bare := celltext.TrimBlanks(cell); i == 0 && g.separator.commentMark(bare) > 0 {
				// At the start of a line it would become a comment.
				cell = slices.Concat([]byte(`"`), bytes.ReplaceAll(bare, []byte(`"`), []byte(`""`)), []byte(`"`))
			}
			moved = append(append(moved, cell...), byte(g.separator))
			row.next, _ = g.separator.step(g.text, end)
		}
		moved[len(moved)-1] = '\n'
	}
	return moved
}

// inTransposed says that an error at a line of the transposed text is in that column of the file.
func inTransposed(err error) error {
	if placed := (*table.Error)(nil); errors.As(err, &placed) && placed.Line > 0 {
		return fmt.Errorf("column %d, which --transpose makes a row: %w", placed.Line, placed.Err)
	}
	return err
}
