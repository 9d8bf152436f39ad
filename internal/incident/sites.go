package incident

import (
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A siteCheck looks for sites that interleave without --by, whose quiet rows would
// cut each other's incidents short. Their sign is a name that changes while the time does not.
type siteCheck struct {
	candidates []candidate
	moment     []int // the time and the groups
	rowsLeft   int

	lastMoment  string
	rowInMoment int // counted from 0
}

// A candidate is a column that may hold a site's name or number.
type candidate struct {
	column
	isText  bool
	opening string // its cell in the first row of the latest moment
	repeats int    // the moments in a row that opened with that cell, and went on to another
}

// namesSites takes the cell of the next row, and reports whether the column has shown the sign.
// A number may be a reading, so it must take turns in the same way for several moments.
func (c *candidate) namesSites(cell string, rowInMoment int) bool {
	const enoughRepeats = 10
	switch {
	case rowInMoment == 0:
		if cell != c.opening {
			c.opening, c.repeats = cell, 0
		}
	case c.isText:
		return cell != c.opening
	case cell == c.opening:
		c.repeats = 0
	case rowInMoment == 1:
		c.repeats++
	}
	return c.repeats >= enoughRepeats
}

func newSiteCheck(schema matio.Schema, first *matio.Batch, c columns) siteCheck {
	if c.time < 0 {
		return siteCheck{}
	}
	const rowsWatched = 1000
	s := siteCheck{moment: append([]int{c.time}, c.groups...), rowsLeft: rowsWatched}
	known := append([]int{c.alarm.index, c.score.index, c.pValue.index, c.top.index, schema.FindLabel()}, s.moment...)
	for i, carried := range schema.Carried() {
		if !slices.Contains(known, i) {
			initial, _ := utf8.DecodeRuneInString(first.Carried[i].Text(0))
			s.candidates = append(s.candidates,
				candidate{column: column{bareName(carried), i}, isText: unicode.IsLetter(initial)})
		}
	}
	return s
}

// watch looks at the next rows, and gives its note at most once.
func (s *siteCheck) watch(b *matio.Batch) []diag.Note {
	for row := 0; row < b.Len() && s.rowsLeft > 0; row++ {
		s.rowsLeft--
		s.rowInMoment++
		if moment := tabular.KeyText(pick(b, s.moment), row); moment != s.lastMoment {
			s.lastMoment, s.rowInMoment = moment, 0
		}
		for k := range s.candidates {
			if c := &s.candidates[k]; c.namesSites(b.Carried[c.index].Text(row), s.rowInMoment) {
				s.rowsLeft = 0
				return []diag.Note{diag.Notef("rows with the same time differ in %s, but are read as one series; "+
					"if they are several, add --by %[1]s", c.name)}
			}
		}
	}
	return nil
}
