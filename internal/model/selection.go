package model

import (
	"cmp"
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

func (s Selection) choose(rows *fit.Rows, trial int) (set trainingSet, err error) {
	lo, hi := max(0, s.From-1), cmp.Or(s.To, rows.N)
	switch {
	case s.Size > rows.N:
		return set, fmt.Errorf("--train %d asks for more than the %s that there are; give a smaller number", s.Size, words.Count(rows.N, "row"))
	case s.Size > 0:
		numbers := drawRows(rows.N, s.Size, uint64(s.Seed), uint64(trial))
		set.place = func(row int) (int, bool) { return slices.BinarySearch(numbers, row) }
		set.Rows, err = rows.Take(numbers)
	case hi > rows.N || lo >= hi:
		return set, fmt.Errorf("--train-rows goes past the last row, %d; give a range within 1:%[1]d", rows.N)
	default:
		set.place = func(row int) (int, bool) { return row - lo, lo <= row && row < hi }
		set.Rows, err = rows.Range(lo, hi)
	}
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
