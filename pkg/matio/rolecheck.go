package matio

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/words"
)

// A roleCheck looks for features that are probably row counters or 0/1 labels, and should be carried.
type roleCheck struct {
	names      []string
	candidates []roleCandidate
}

type roleCandidate struct {
	feature             int
	isCounter, isBinary bool
	last                float64
	ones                int
}

const (
	minRowsForNote    = 6
	maxRowsBeforeNote = 100_000 // an endless stream gets its note here
)

func (s *roleCheck) start(names []string) {
	s.names = names
	for j, name := range names {
		if len(names) > 1 && name != "alarm" { // score adds that column of 0 and 1 itself
			s.candidates = append(s.candidates, roleCandidate{feature: j, isCounter: true, isBinary: true})
		}
	}
}

// watch looks at a batch, which brings the rows so far to total.
func (s *roleCheck) watch(b *Batch, total int) []diag.Note {
	for k := range s.candidates {
		c := &s.candidates[k]
		for i := 0; i < b.Len() && (c.isCounter || c.isBinary); i++ {
			x := b.Features.At(i, c.feature)
			c.isCounter = c.isCounter && (x == c.last+1 || i == 0 && b.StartsGroup)
			c.isBinary, c.last = c.isBinary && (x == 0 || x == 1), x
			if x == 1 {
				c.ones++
			}
		}
	}
	s.candidates = slices.DeleteFunc(s.candidates, func(c roleCandidate) bool { return !c.isCounter && !c.isBinary })
	if total >= maxRowsBeforeNote {
		return s.notes(total)
	}
	return nil
}

// notes ends the check. A square table is taken for a matrix, and gets no note.
func (s *roleCheck) notes(rows int) []diag.Note {
	var counters, flags []string
	for _, c := range s.candidates {
		if c.isBinary && c.ones > 0 && c.ones < rows {
			flags = append(flags, s.names[c.feature])
		} else if !c.isBinary {
			counters = append(counters, s.names[c.feature])
		}
	}
	s.candidates = nil
	var findings []string
	if counters != nil {
		findings = append(findings, "there is a row counter in "+words.List(counters))
	}
	if flags != nil {
		findings = append(findings, "there are only 0 and 1 in "+words.List(flags))
	}
	if findings == nil || rows < minRowsForNote || rows == len(s.names) {
		return nil
	}
	text := fmt.Sprintf("%s; if that is not a feature, carry it with --keep %s or --label %[2]s",
		strings.Join(findings, ", and "), append(counters, flags...)[0])
	return []diag.Note{{Kind: diag.ColumnRole, Text: text}}
}
