package order

import (
	"cmp"
	"slices"
)

// Largest returns the indices of the k largest values, largest first. Of equal
// values the earlier comes first.
func Largest(values []float64, k int) []int {
	k = min(k, len(values))
	descending := func(a, b int) int { return cmp.Or(cmp.Compare(values[b], values[a]), a-b) }
	// Sorting the candidates and keeping k, whenever there are 2k, costs O(log k) for each value.
	best, cut := make([]int, 0, 2*k), false
	for i := range values {
		if !cut || values[i] > values[best[k-1]] {
			best = append(best, i)
		}
		if len(best) == 2*k {
			slices.SortFunc(best, descending)
			best, cut = best[:k], true
		}
	}
	slices.SortFunc(best, descending)
	return best[:k]
}
