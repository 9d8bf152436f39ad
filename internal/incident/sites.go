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
	names    []column // the columns that may hold a site's name
	moment   []int    // the time and the groups
	rowsLeft int

	lastMoment string
	lastNames  []string
}

func newSiteCheck(schema matio.Schema, first *matio.Batch, c columns) siteCheck {
	if c.time < 0 {
		return siteCheck{}
	}
	const rowsWatched = 1000
	s := siteCheck{moment: append([]int{c.time}, c.groups...), rowsLeft: rowsWatched}
	known := append([]int{c.alarm.index, c.top.index, schema.FindLabel()}, s.moment...)
	for i, carried := range schema.Carried() {
		initial, _ := utf8.DecodeRuneInString(first.Carried[i].Text(0))
		if unicode.IsLetter(initial) && !slices.Contains(known, i) {
			s.names = append(s.names, column{bareName(carried), i})
		}
	}
	s.lastNames = make([]string, len(s.names))
	return s
}

// watch looks at the next rows, and gives its note at most once.
func (s *siteCheck) watch(b *matio.Batch) []diag.Note {
	for row := 0; row < b.Len() && s.rowsLeft > 0; row++ {
		s.rowsLeft--
		moment := tabular.KeyText(pick(b, s.moment), row)
		for k, c := range s.names {
			name := b.Carried[c.index].Text(row)
			if moment == s.lastMoment && name != s.lastNames[k] {
				s.rowsLeft = 0
				return []diag.Note{diag.Notef("rows with the same time differ in %s, but are read as one series; "+
					"if they are several, add --by %[1]s", c.name)}
			}
			s.lastNames[k] = name
		}
		s.lastMoment = moment
	}
	return nil
}
