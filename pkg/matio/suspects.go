package matio

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/words"
)

// suspects are the features that so far look like row counters or like labels.
type suspects struct {
	names []string
	open  []suspect
}

type suspect struct {
	feature       int
	counts, flags bool
	last          float64
	ones          int
}

const (
	fewestRowsToJudge = 6
	rowsToBeSure      = 100_000 // an endless stream gets its note here
)

func (s *suspects) start(names []string) {
	s.names = names
	for j, name := range names {
		if len(names) > 1 && name != "alarm" { // that one is score's own
			s.open = append(s.open, suspect{feature: j, counts: true, flags: true})
		}
	}
}

// watch looks at a batch, which brings the rows so far to total.
func (s *suspects) watch(b *Batch, total int) []string {
	for k := range s.open {
		c := &s.open[k]
		for i := 0; i < b.Len() && (c.counts || c.flags); i++ {
			x := b.Features.At(i, c.feature)
			c.counts = c.counts && (x == c.last+1 || i == 0 && b.StartsGroup)
			c.flags, c.last = c.flags && (x == 0 || x == 1), x
			if x == 1 {
				c.ones++
			}
		}
	}
	s.open = slices.DeleteFunc(s.open, func(c suspect) bool { return !c.counts && !c.flags })
	if total >= rowsToBeSure {
		return s.notes(total)
	}
	return nil
}

// notes ends the watch. A square table is taken for a matrix, and left alone.
func (s *suspects) notes(rows int) []string {
	var counters, flags []string
	for _, c := range s.open {
		if c.flags && c.ones > 0 && c.ones < rows {
			flags = append(flags, s.names[c.feature])
		} else if !c.flags {
			counters = append(counters, s.names[c.feature])
		}
	}
	s.open = nil
	var findings []string
	if counters != nil {
		findings = append(findings, "there is a row counter in "+words.List(counters))
	}
	if flags != nil {
		findings = append(findings, "there are only 0 and 1 in "+words.List(flags))
	}
	if findings == nil || rows < fewestRowsToJudge || rows == len(s.names) {
		return nil
	}
	return []string{fmt.Sprintf("%s; if that is no feature, carry it with --keep %s or --label %[2]s", strings.Join(findings, ", and "), append(counters, flags...)[0])}
}
