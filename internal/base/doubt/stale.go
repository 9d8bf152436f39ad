package doubt

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/words"
)

const (
	// A column is stale if it stands still in this share of the rows, where its median
	// absolute deviation has shrunk to a third.
	staleShare = 0.4
	// It is also stale if it stands still for one stretch of this share, and of this many rows.
	stretchShare, shortestStretch = 0.2, 20
	fewestStaleRows               = 8
)

// Stale looks, in each group, for prices that stand still or returns that are 0.
// It is not for sensor logs, in which a reading that stands still is ordinary.
type Stale struct {
	// Span, if above 0, is about how many of the latest rows a fit rests on, so that a far
	// shorter stretch matters. Rolling says that there is such a fit at every point, not only at the end.
	Span    int
	Rolling bool

	table    Table
	prices   bool
	sampler  sampler
	columns  []stillness
	previous []float64 // the last row of the batch before
	group    string
	done     bool
	pending  []diag.Note
}

// A stillness counts the rows of a feature. A sampled row counts for those that were skipped too.
type stillness struct {
	rows, still, stretch, longest int
	rises, falls, fractional      bool
}

// NewStalePrices returns the check for features that are prices.
func NewStalePrices(t Table) *Stale { return &Stale{table: t, prices: true} }

// NewStaleReturns returns the check for features whose covariance is the result.
func NewStaleReturns(t Table) *Stale { return &Stale{table: t} }

// Watch implements Check.
func (s *Stale) Watch(b Batch) {
	if b.StartsGroup {
		s.judge()
	}
	if s.done {
		return
	}
	p := min(len(s.table.Features), mostFeatures)
	if b.StartsGroup || s.columns == nil {
		s.columns, s.previous, s.group = make([]stillness, p), nil, s.table.inGroup(b, 0)
		if s.sampler = (sampler{dense: 256, thinning: 256}); s.Span > 0 {
			s.sampler.dense = math.MaxInt32
		}
	}
	moves := make([]float64, p)
	s.sampler.each(b.len(), func(i, distance int) {
		copy(moves, b.Features.RawRowView(i))
		if s.prices {
			before := s.previous
			if i > 0 {
				before = b.Features.RawRowView(i - 1)
			} else if before == nil {
				return
			}
			for j := range moves {
				moves[j] -= before[j]
			}
		}
		for j := 0; s.table.Complex && j < p; j += 2 { // The real part stands for both, unless it is 0.
			moves[j], moves[j+1] = cmp.Or(moves[j], moves[j+1]), math.NaN()
		}
		// A row in which nothing moves is a holiday, and is no column's fault.
		if s.prices && p == 1 || slices.ContainsFunc(moves, func(x float64) bool { return math.Abs(x) > 0 }) {
			for j, move := range moves {
				s.columns[j].add(move, distance)
			}
		}
	})
	s.previous = append(s.previous[:0], b.Features.RawRowView(b.len() - 1)[:p]...)
}

func (c *stillness) add(move float64, rows int) {
	switch {
	case math.IsNaN(move):
		return
	case move == 0:
		c.still, c.stretch = c.still+rows, c.stretch+rows
		c.longest = max(c.longest, c.stretch)
	default:
		c.stretch, c.rises, c.falls = 0, c.rises || move > 0, c.falls || move < 0
		c.fractional = c.fractional || move != math.Trunc(move)
	}
	c.rows += rows
}

func (c *stillness) isStale() bool {
	rows := float64(c.rows)
	return c.rows >= fewestStaleRows &&
		(float64(c.still) >= staleShare*rows || float64(c.longest) >= max(shortestStretch, stretchShare*rows))
}

// mayBeReturns tells returns from counts, switches and amounts, which are often 0 by nature.
func (c *stillness) mayBeReturns() bool {
	const tooFewForBothSigns = 3
	return c.still == c.rows || c.fractional && (c.rises && c.falls || c.rows-c.still <= tooFewForBothSigns)
}

// judge ends a group. The first group with a finding ends the check.
func (s *Stale) judge() {
	var names []string
	least := 100
	for j, c := range s.columns {
		if c.isStale() && (s.prices || c.mayBeReturns()) {
			names, least = append(names, s.table.Features[j]), min(least, 100*c.still/c.rows)
		}
	}
	if names == nil {
		s.judgeSpan()
		return
	}
	finding, share := "the value is 0", fmt.Sprintf("%d%%", least)
	if s.prices {
		finding = "the price does not change"
	}
	if len(names) > 1 && least < 100 {
		share += " or more"
	}
	s.done, s.columns = true, nil
	s.pending = []diag.Note{diag.Notef("in %s, %s in %s of the rows%s; if it is stale, pegged or filled in, its "+
		"variance comes out too small, so leave it out with --fields, or use rows that are further apart",
		words.List(names), finding, share, s.group)}
}

// judgeSpan looks for a stretch that fills much of what one fit sees.
func (s *Stale) judgeSpan() {
	var names []string
	least := math.MaxInt
	for j, c := range s.columns {
		stretch := c.stretch
		if s.Rolling {
			stretch = c.longest
		}
		if s.Span > 0 && float64(stretch) >= max(shortestStretch, staleShare*float64(s.Span)) && c.mayBeReturns() {
			names, least = append(names, s.table.Features[j]), min(least, stretch)
		}
	}
	if names != nil {
		s.done, s.columns = true, nil
		s.pending = []diag.Note{diag.Notef("in %s, the value is 0 for at least %d rows on end%s; a frozen price looks "+
			"riskless, so empty those cells and add --na partial, or leave it out with --fields",
			words.List(names), least, s.group)}
	}
}

// Notes implements Check.
func (s *Stale) Notes(final bool) (notes []diag.Note) {
	if final {
		s.judge()
	}
	notes, s.pending = s.pending, nil
	return notes
}

// MostlyFilled returns a note on the features that were made stale by filling their
// missing cells. filled counts those cells for each feature, in a table of so many rows.
func MostlyFilled(names []string, filled []int, rows int) []diag.Note {
	var stale []string
	for j, cells := range filled {
		if rows >= fewestStaleRows && float64(cells) >= staleShare*float64(rows) {
			stale = append(stale, names[j])
		}
	}
	if stale == nil {
		return nil
	}
	return []diag.Note{diag.Notef("--na ffill made up %.0f%% or more of %s, "+
		"which then seems to change less than it does; leave it out with --fields, or use --na drop",
		100*staleShare, words.List(stale))}
}
