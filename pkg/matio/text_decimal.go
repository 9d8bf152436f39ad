package matio

import (
	"bytes"
	"fmt"
	"time"
)

// decimalEvidence is what the features of some rows say about the decimal mark.
type decimalEvidence struct {
	mark byte // of the first number that can be read with only one of the two
	// doubtful is the first number that can be read with both, such as 1,234.
	doubtful []byte
	column   int
	wholes   map[int]bool // columns that have a number with no mark
}

func (p *textParser) weighDecimals(text []byte) (e decimalEvidence) {
	e.wholes = map[int]bool{}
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
			if p.slots[j] < 0 || p.missing.has(trimBlanks(c.text)) {
				continue
			}
			x, withPoint := readNumber(c.text, '.')
			y, withComma := readNumber(c.text, ',')
			switch _, whole := readNumber(c.text, 0); {
			case whole:
				e.wholes[j] = true
			case withPoint && !withComma, withPoint && x == y:
				return decimalEvidence{mark: '.'}
			case withComma && !withPoint:
				return decimalEvidence{mark: ','}
			case withPoint && e.doubtful == nil:
				e.doubtful, e.column = bytes.Clone(c.text), j
			}
		}
	}
	return e
}

// settleDecimal finds the decimal mark, when the next row is the first to need one.
func (s *textSource) settleDecimal() error {
	var e decimalEvidence
	var timeout <-chan time.Time
	for size := firstSample; ; {
		text, full := s.in.sample(size)
		if e = s.parser.weighDecimals(text); e.mark != 0 {
			s.parser.mark = e.mark
			return nil
		}
		if larger, mayGrow := size.larger(); full && mayGrow {
			size = larger
			continue
		}
		if timeout == nil && bytes.ContainsRune(e.doubtful, ',') {
			timeout = s.in.patience(longWait)
		} else if timeout == nil {
			timeout = s.in.patience(shortWait)
		}
		if full || !s.in.await(timeout) {
			return s.guessDecimal(e)
		}
	}
}

// guessDecimal goes by the separator where all numbers are like 1.234 or 1,234.
func (s *textSource) guessDecimal(e decimalEvidence) error {
	p := s.parser
	if p.mark = '.'; bytes.ContainsRune(e.doubtful, ',') {
		p.mark = ','
	}
	// Beside 982, 1.359 may well be a whole number too. Rows so far had no mark.
	european, amongWholes := p.separator == ';', e.wholes[e.column] || s.rows > 0
	switch {
	case p.mark == ',' && !european, p.mark == '.' && european && amongWholes:
		return &Error{Line: s.in.line, Column: p.names[e.column], Err: fmt.Errorf(
			"the %c in %s may mark decimals or thousands; name the decimal mark with --decimal . or --decimal ,", p.mark, quoteCell(e.doubtful))}
	case e.doubtful != nil && (european || p.separator == '\t' && amongWholes):
		s.pending = append(s.pending, fmt.Sprintf("the %c in %s is read as the decimal mark; if it marks thousands, use --decimal %c",
			p.mark, quoteCell(e.doubtful), otherMark(p.mark)))
	}
	return nil
}

func otherMark(mark byte) byte { return '.' + ',' - mark }
