package model

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/fit"
)

// A Selection says which rows of a group to train on. The zero value takes all.
type Selection struct {
	// Size, if above 0, is how many rows to draw at random, with this Seed.
	Size, Seed int
	// From and To are the first and last row, counted from 1. Either may be 0.
	From, To int
}

// Partial reports whether some rows may be left out.
func (s Selection) Partial() bool { return s.Size > 0 || s.From > 0 }

// A trainingSet is the selected rows of a group.
type trainingSet struct {
	*fit.Rows
	// place returns where a row of the group stands in the set, if it is in it.
	place func(row int) (int, bool)
}

// bounds returns the range of rows, counted from 0, in a group of n.
func (s Selection) bounds(n int) (lo, hi int, err error) {
	if lo, hi = max(0, s.From-1), cmp.Or(s.To, n); hi > n || lo >= hi {
		return 0, 0, fmt.Errorf("--train-rows goes past the last row, %d; give a range within 1:%[1]d", n)
	}
	return lo, hi, nil
}

// choose selects among the rows that anomalous, which may be nil, does not mark.
func (s Selection) choose(rows *fit.Rows, anomalous []bool, trial int) (set trainingSet, err error) {
	lo, hi, err := s.bounds(rows.N)
	if err != nil {
		return set, err
	}
	if anomalous == nil && s.Size == 0 {
		set.place = func(row int) (int, bool) { return row - lo, lo <= row && row < hi }
		set.Rows, err = rows.Range(lo, hi)
		return set, err
	}
	var numbers []int
	available, kind := rows.N, "row"
	if anomalous != nil {
		for i := lo; i < hi; i++ {
			if !anomalous[i] {
				numbers = append(numbers, i)
			}
		}
		available, kind = len(numbers), "normal row"
	}
	switch {
	case available == 0:
		return set, errors.New("every training row is labelled as an anomaly; check --label and --positive, or drop --normal-only")
	case s.Size > available:
		return set, fmt.Errorf("--train %d asks for more than the %s that there are; give a smaller number", s.Size, words.Count(available, kind))
	case s.Size > 0:
		drawn := drawRows(available, s.Size, uint64(s.Seed), uint64(trial))
		for k := 0; numbers != nil && k < len(drawn); k++ {
			drawn[k] = numbers[drawn[k]]
		}
		numbers = drawn
		set.Rows, err = rows.Take(numbers)
	default:
		set.Rows, err = rows.Subset(numbers)
	}
	set.place = func(row int) (int, bool) { return slices.BinarySearch(numbers, row) }
	return set, err
}

// drawRows returns k of the numbers below n, in ascending order, by Floyd's
// method. The same seed and trial give the same ones in every release.
func drawRows(n, k int, seed, trial uint64) []int {
	random, drawn := rand.New(rand.NewPCG(seed, trial)), make(map[int]bool, k)
	for top := n - k; top < n; top++ {
		row := random.IntN(top + 1)
		if drawn[row] {
			row = top
		}
		drawn[row] = true
	}
	return slices.Sorted(maps.Keys(drawn))
}
