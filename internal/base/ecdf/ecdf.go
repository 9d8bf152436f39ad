// Package ecdf holds empirical distributions of scores, exactly or in bins.
package ecdf

import (
	"maps"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/internal/base/order"
)

// A Distribution is a sorted sample of scores.
type Distribution struct {
	// Scores are in ascending order.
	Scores []float64
	// Ranks[i] counts the rows up to Scores[i]. If it is nil, each score is one row's.
	Ranks []float64
}

// rowsBefore counts the rows of the first i scores.
func (d *Distribution) rowsBefore(i int) float64 {
	if d.Ranks == nil || i == 0 {
		return float64(i)
	}
	return d.Ranks[i-1]
}

// Rows returns the size of the sample.
func (d *Distribution) Rows() float64 { return d.rowsBefore(len(d.Scores)) }

// PValue returns (1 + the number of rows that score at least as much)/(n + 1),
// or NaN for NaN.
func (d *Distribution) PValue(score float64) float64 {
	if math.IsNaN(score) {
		return score
	}
	smaller, _ := slices.BinarySearch(d.Scores, score)
	return (1 + d.Rows() - d.rowsBefore(smaller)) / (d.Rows() + 1)
}

// NonzeroMedian returns the median of the scores that are not zero.
func (d *Distribution) NonzeroMedian() float64 {
	nonzero, _ := slices.BinarySearch(d.Scores, math.SmallestNonzeroFloat64)
	middle := (d.rowsBefore(nonzero) + d.Rows() + 1) / 2
	withRank := func(rank float64) float64 {
		return d.Scores[sort.Search(len(d.Scores)-1, func(i int) bool { return d.rowsBefore(i+1) >= rank })]
	}
	return order.Midpoint(withRank(math.Floor(middle)), withRank(math.Ceil(middle)))
}

// Valid reports whether a distribution that was read from a file can be used.
func (d *Distribution) Valid() bool {
	if len(d.Scores) == 0 || !slices.IsSorted(d.Scores) || !(d.Scores[0] >= 0) {
		return false
	}
	return d.Ranks == nil ||
		len(d.Ranks) == len(d.Scores) && slices.IsSorted(d.Ranks) && d.Ranks[0] >= 1 && d.Rows() < 1<<53
}

// A Histogram counts scores in bounded memory, each rounded up by at most one
// part in 4096, so p-values from it are never too small. The zero value is empty.
type Histogram struct {
	octaves map[uint64]*[binsPerOctave]float64
}

const (
	binsPerOctave = 1 << 12
	droppedBits   = 52 - 12
)

// Add counts a score, which must not be negative, count times. NaN is no score.
func (h *Histogram) Add(score, count float64) {
	if math.IsNaN(score) {
		return
	}
	bin := (math.Float64bits(min(score, 0x1p1023)) + 1<<droppedBits - 1) >> droppedBits
	octave := h.octaves[bin/binsPerOctave]
	if octave == nil {
		if h.octaves == nil {
			h.octaves = map[uint64]*[binsPerOctave]float64{}
		}
		octave = new([binsPerOctave]float64)
		h.octaves[bin/binsPerOctave] = octave
	}
	octave[bin%binsPerOctave] += count
}

// Bins returns the rounded scores that have been seen, ascending, and their counts.
func (h *Histogram) Bins() (scores, counts []float64) {
	for _, number := range slices.Sorted(maps.Keys(h.octaves)) {
		for i, count := range h.octaves[number] {
			if count > 0 {
				scores = append(scores, math.Float64frombits((number*binsPerOctave+uint64(i))<<droppedBits))
				counts = append(counts, count)
			}
		}
	}
	return scores, counts
}

// Distribution returns the distribution of the rounded scores.
func (h *Histogram) Distribution() *Distribution {
	scores, counts := h.Bins()
	return &Distribution{scores, floats.CumSum(counts, counts)}
}
