package text

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
)

// Limits on text, far above real use.
const (
	maxColumns  = arrowipc.MaxColumns
	maxRowSize  = 64 << 20
	maxCellSize = 1 << 20
)

var (
	errWideRow = fmt.Errorf("the row has more than %d fields, which is the limit; "+
		"check the separator (-d) and the line ends", maxColumns)
	errLongRow = fmt.Errorf("the row is longer than %d MiB, which is the limit; check the line ends, or use Arrow",
		maxRowSize>>20)
	errLongCell = fmt.Errorf("a field is longer than %d MiB, which is the limit; "+
		"check the separator (-d), and look for a quote that is never closed", maxCellSize>>20)
	errOpenQuote = errors.New(`a quote is never closed; close it, or if the file is cut short, make it again`)
	errBadQuote  = errors.New(`a quote is not closed at the end of a field; ` +
		`close it, and write a quote inside a field as ""`)
)

// A separator cuts lines into cells. All text given to it ends with a line end.
type separator byte

// blanks stands for any run of spaces and tabs.
const blanks separator = ' '

func (s separator) String() string {
	switch s {
	case blanks:
		return "blanks"
	case '\t':
		return "tabs"
	}
	return fmt.Sprintf("%q", string(rune(s)))
}

// A cell is a field of a line.
type cell struct {
	text    []byte // without the quotes around it
	quoted  bool
	escape  byte // the character that escapes quotes in text, or 0
	kind    celltext.Kind
	complex bool // in the sample, it is a complex number
}

// appendTo appends what the cell means, in UTF-8, and reports whether some of
// it was Windows-1252.
func (c cell) appendTo(dst []byte) (_ []byte, legacy bool) {
	for text := c.text; ; {
		at := -1
		if c.escape != 0 {
			at = bytes.IndexByte(text, '"')
		}
		if at < 0 {
			dst, converted := celltext.AppendUTF8(dst, text)
			return dst, legacy || converted
		}
		part, rest := text[:at], text[at+1:]
		if c.escape == '\\' && at > 0 && part[at-1] == '\\' {
			part = part[:at-1]
		} else {
			rest = rest[1:]
		}
		var converted bool
		dst, converted = celltext.AppendUTF8(dst, part)
		dst, text, legacy = append(dst, '"'), rest, legacy || converted
	}
}
func isLineEnd(char byte) bool { return char == '\n' || char == '\r' }

// lineEnd returns where the line that holds text[i] ends.
func lineEnd(text []byte, i int) int {
	// Search in stretches, or looking for a kind of line end that is absent would run through all the text.
	for ; i < len(text); i += 1024 {
		stretch := text[i:min(len(text), i+1024)]
		end := bytes.IndexByte(stretch, '\n')
		if end >= 0 {
			stretch = stretch[:end]
		}
		if cr := bytes.IndexByte(stretch, '\r'); cr >= 0 {
			return i + cr
		} else if end >= 0 {
			return i + end
		}
	}
	return len(text)
}

// skipLineEnd returns the start of the line after the line end at text[i].
func skipLineEnd(text []byte, i int) int {
	if text[i] == '\r' && i+1 < len(text) && text[i+1] == '\n' {
		return i + 2
	}
	return i + 1
}

// countLines counts line ends: LF, CRLF and CR.
func countLines(text []byte) int {
	count := bytes.Count(text, []byte{'\n'})
	for {
		cr := bytes.IndexByte(text, '\r')
		if cr < 0 {
			return count
		}
		if text = text[cr+1:]; len(text) == 0 || text[0] != '\n' {
			count++
		}
	}
}

func (s separator) skipPadding(text []byte, i int) int {
	for text[i] == ' ' || text[i] == '\t' && s != '\t' {
		i++
	}
	return i
}

// ends reports whether a cell ends before char.
func (s separator) ends(char byte) bool {
	return char == byte(s) || isLineEnd(char) || char == '\t' && s == blanks
}

// step goes from the end of a cell to the start of the next one or, after the
// last cell of a row, to the start of the next line.
func (s separator) step(text []byte, end int) (next int, last bool) {
	if s == blanks {
		end = s.skipPadding(text, end)
	}
	switch {
	case isLineEnd(text[end]):
		return skipLineEnd(text, end), true
	case s == blanks:
		return end, false
	}
	return end + 1, false
}

// cut returns the cell that starts at text[start], and where it ends. After
// errOpenQuote it may succeed with more text.
func (s separator) cut(text []byte, start int) (c cell, end int, err error) {
	end = s.skipPadding(text, start)
	if s == blanks {
		start = end
	}
	if text[end] == '"' {
		if c, end, err := s.cutQuoted(text, end+1); err != nil || c.quoted {
			return c, end, err
		}
	}
	for !s.ends(text[end]) {
		end++
	}
	if s == blanks {
		end = endOfSpacedComplex(text, start, end)
	}
	if end-start > maxCellSize {
		return c, end, errLongCell
	}
	return cell{text: text[start:end]}, end, nil
}

// cutQuoted starts after the opening quote. It returns no cell where the quotes
// are part of the text, as in: "Big" pump.
func (s separator) cutQuoted(text []byte, start int) (c cell, end int, err error) {
	for end = start; ; end++ {
		at := bytes.IndexByte(text[end:], '"')
		switch {
		case at < 0 && len(text)-start <= maxCellSize:
			return cell{}, 0, errOpenQuote
		case at < 0 || end+at-start > maxCellSize:
			return cell{}, 0, errLongCell
		}
		end += at
		if s == blanks && text[end-1] == '\\' { // R's write.table
			c.escape = '\\'
		} else if text[end+1] == '"' {
			c.escape, end = max(c.escape, '"'), end+1
		} else {
			break
		}
	}
	c.text, c.quoted = text[start:end], true
	if end++; s != blanks {
		end = s.skipPadding(text, end)
	}
	switch {
	case s.ends(text[end]):
		return c, end, nil
	case bytes.ContainsAny(c.text, "\r\n"):
		return cell{}, 0, errBadQuote
	}
	return cell{}, 0, nil
}

// split appends the cells of the row at text[i], and returns where the next starts.
func (s separator) split(cells []cell, text []byte, i int) (_ []cell, next int, err error) {
	for last := false; !last; {
		c, end, err := s.cut(text, i)
		if err != nil {
			return cells, i, err
		}
		if cells = append(cells, c); len(cells) > maxColumns+1 { // a trailing separator adds an empty cell
			return cells, i, errWideRow
		}
		i, last = s.step(text, end)
	}
	return cells, i, nil
}

// isEmptyRow reports whether the line at text[i] has only blanks and separators,
// or the end-of-file mark of DOS.
func (s separator) isEmptyRow(text []byte, i int) bool {
	for celltext.IsBlank(text[i]) || text[i] == byte(s) || text[i] == '\x1a' {
		i++
	}
	return isLineEnd(text[i])
}

// commentMark returns the length of the mark that makes text, a line without
// its leading blanks, a comment; or 0.
func (s separator) commentMark(text []byte) int {
	switch {
	case len(text) == 0:
	case text[0] == '#':
		end := 1
		for end < len(text) && !s.ends(text[end]) {
			end++
		}
		if !celltext.IsUsualMissing(text[:end]) && !celltext.IsSpreadsheetError(text[:end]) {
			return 1
		}
	case text[0] == '%' && (len(text) == 1 || text[1] == ' ' || text[1] == '%' || isLineEnd(text[1])):
		return 1
	case bytes.HasPrefix(text, []byte("// ")), bytes.HasPrefix(text, []byte("```")):
		return 3
	}
	return 0
}

// isTotal reports whether text is what spreadsheets call a row of sums.
func isTotal(text []byte) bool {
	return celltext.IsOneOf(celltext.TrimBlanks(bytes.TrimSuffix(text, []byte(":"))),
		"total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "average", "mean")
}
