package text

import (
	"bytes"
	"fmt"
	"time"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// decimalEvidence is what the features of some rows say about the decimal mark.
type decimalEvidence struct {
	mark byte // of the first number that can be read with only one of the two
	// ambiguous is the first number that can be read with both, such as 1,234.
	ambiguous      []byte
	column         int
	integerColumns map[int]bool // columns that have a number with no mark
}

func (p *parser) findDecimalEvidence(text []byte) (e decimalEvidence) {
	e.integerColumns = map[int]bool{}
	var cells []cell
	for i := 0; i < len(text); {
		var err error
		if p.separator.commentMark(text[p.separator.skipPadding(text, i):]) > 0 && i > 0 {
			i = skipLineEnd(text, lineEnd(text, i))
			continue
		}
		if cells, i, err = p.separator.split(cells[:0], text, i); err != nil {
			break
		}
		for j, c := range cells[:min(len(cells), len(p.slots))] {
			if p.slots[j] < 0 || p.missing.Has(celltext.TrimBlanks(c.text)) {
				continue
			}
			x, withPoint := celltext.ReadNumber(c.text, '.')
			y, withComma := celltext.ReadNumber(c.text, ',')
			switch _, whole := celltext.ReadNumber(c.text, 0); {
			case whole:
				e.integerColumns[j] = true
			case withPoint && !withComma, withPoint && x == y:
				return decimalEvidence{mark: '.'}
			case withComma && !withPoint:
				return decimalEvidence{mark: ','}
			case withPoint && e.ambiguous == nil:
				e.ambiguous, e.column = bytes.Clone(c.text), j
			}
		}
	}
	return e
}

// findDecimalMark finds the decimal mark, when the next row is the first to need one.
func (s *source) findDecimalMark() error {
	var e decimalEvidence
	var timeout <-chan time.Time
	for size := firstSample; ; {
		text, full := s.in.sample(size)
		if e = s.parser.findDecimalEvidence(text); e.mark != 0 {
			s.parser.mark = e.mark
			return nil
		}
		if larger, mayGrow := size.larger(); full && mayGrow {
			size = larger
			continue
		}
		if timeout == nil && bytes.ContainsRune(e.ambiguous, ',') {
			timeout = s.in.timeout(longWait)
		} else if timeout == nil {
			timeout = s.in.timeout(shortWait)
		}
		if full || !s.in.await(timeout) {
			return s.guessDecimalMark(e)
		}
	}
}

// guessDecimalMark goes by the separator where all numbers are like 1.234 or 1,234.
func (s *source) guessDecimalMark(e decimalEvidence) error {
	p := s.parser
	if p.mark = '.'; bytes.ContainsRune(e.ambiguous, ',') {
		p.mark = ','
	}
	// In a column that has 982, 1.359 may well mean 1359. Any rows already read had only whole numbers.
	european, amongWholes := p.separator == ';', e.integerColumns[e.column] || s.rows > 0
	switch {
	case p.mark == ',' && !european, p.mark == '.' && european && amongWholes:
		return &table.Error{Line: s.in.line, Column: p.names[e.column], Err: fmt.Errorf(
			"the %c in %s may mark decimals or thousands; name the decimal mark with --decimal . or --decimal ,",
			p.mark, celltext.Quote(e.ambiguous))}
	case e.ambiguous != nil && (european || p.separator == '\t' && amongWholes):
		s.pending = append(s.pending, fmt.Sprintf(
			"the %c in %s is read as the decimal mark; if it marks thousands, use --decimal %c",
			p.mark, celltext.Quote(e.ambiguous), otherMark(p.mark)))
	}
	return nil
}

func otherMark(mark byte) byte { return '.' + ',' - mark }
