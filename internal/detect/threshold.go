package detect

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/internal/base/order"
)

// A Reference is the distribution of scores of normal rows, against which new
// ones are judged: the left-out scores of the training rows.
type Reference struct {
	// Scores are in ascending order.
	Scores []float64
	// Ranks[i] counts the rows up to Scores[i]. If it is nil, each score is one row's.
	Ranks []float64
}

// rowsBefore counts the rows of the first i scores.
func (r *Reference) rowsBefore(i int) float64 {
	if r.Ranks == nil || i == 0 {
		return float64(i)
	}
	return r.Ranks[i-1]
}

func (r *Reference) rows() float64 { return r.rowsBefore(len(r.Scores)) }

// PValue returns (1 + the number of reference scores ≥ score)/(n + 1).
func (r *Reference) PValue(score float64) float64 {
	smaller, _ := slices.BinarySearch(r.Scores, score)
	return (1 + r.rows() - r.rowsBefore(smaller)) / (r.rows() + 1)
}

// CheckAlpha refuses a rate that is below every possible p-value.
func (r *Reference) CheckAlpha(alpha float64) error {
	if least := 1 / (r.rows() + 1); alpha < least {
		needed := math.Ceil(1/alpha) - 1
		if 1/needed <= alpha { // the division above rounded up
			needed--
		}
		return fmt.Errorf("--alpha %g needs at least %.0f training rows, and there are %.0f; train on more, or give an alpha of 1/%.0f (%.3g) or more", alpha, needed, r.rows(), r.rows()+1, least)
	}
	return nil
}

func (r *Reference) check() error {
	valid := len(r.Scores) > 0 && slices.IsSorted(r.Scores) && r.Scores[0] >= 0
	if r.Ranks != nil {
		valid = valid && len(r.Ranks) == len(r.Scores) && slices.IsSorted(r.Ranks) && r.Ranks[0] >= 1 && r.rows() < 1<<53
	}
	if !valid {
		return errors.New("its training scores are not valid")
	}
	return nil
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

// Add counts a score, which must not be negative, count times.
func (h *Histogram) Add(score, count float64) {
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

func (h *Histogram) reference() *Reference {
	scores, counts := h.Bins()
	return &Reference{scores, floats.CumSum(counts, counts)}
}

// median returns the middle of the scores that are not zero.
func (r *Reference) median() float64 {
	nonzero, _ := slices.BinarySearch(r.Scores, math.SmallestNonzeroFloat64)
	middle := (r.rowsBefore(nonzero) + r.rows() + 1) / 2
	withRank := func(rank float64) float64 {
		return r.Scores[sort.Search(len(r.Scores)-1, func(i int) bool { return r.rowsBefore(i+1) >= rank })]
	}
	return order.Midpoint(withRank(math.Floor(middle)), withRank(math.Ceil(middle)))
}
