package incident

import (
	"fmt"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Splitter tells apart the series in the output of score, whose sites may interleave.
// A site may always have more rows, but a trial or an estimator is over when the next begins.
type Splitter struct {
	columns   columns
	sites     siteCheck
	notes     []diag.Note
	sample    string         // the latest values of columns.samples
	samples   int            // how often they have changed
	sampleOf  map[string]int // the value of samples at each group's first row
	endSample func()
}

// NewSplitter prepares for a table. Its first batch must still be given to EachRun.
func NewSplitter(schema matio.Schema, first *matio.Batch) *Splitter {
	c := findColumns(schema, first)
	return &Splitter{columns: c, sites: newSiteCheck(schema, first, c), sampleOf: map[string]int{}, endSample: func() {}}
}

// EachRun cuts the next rows into runs of one group, and calls do with each run's key and bounds.
func (s *Splitter) EachRun(b *matio.Batch, do func(key string, lo, hi int) error) error {
	s.notes = append(s.notes, s.sites.watch(b)...)
	return tabular.EachRun(pick(b, s.columns.groups), b.Len(), func(key string, lo, hi int) error {
		if sample := tabular.KeyText(pick(b, s.columns.samples), lo); sample != s.sample {
			s.sample = sample
			s.samples++
			s.endSample()
		}
		if began, seen := s.sampleOf[key]; !seen {
			s.sampleOf[key] = s.samples
		} else if began != s.samples {
			return b.ErrorAt(lo, "", fmt.Errorf("the group %s starts again after another trial, size or estimator; "+
				"give this step the same --by as the step before", key))
		}
		return do(key, lo, hi)
	})
}

// Notes returns the notes that have come up since the last call.
func (s *Splitter) Notes() (notes []diag.Note) {
	notes, s.notes = s.notes, nil
	return notes
}
