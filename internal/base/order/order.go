// Package order has two things that gonum lacks: medians in linear time, and sums
// whose rounding does not depend on the slice's alignment in memory.
package order

import (
	"math/bits"
	"slices"
)

// Sum adds the values in order.
func Sum(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum
}

// Mean returns Sum divided by the number of values.
func Mean(values []float64) float64 { return Sum(values) / float64(len(values)) }

// Median returns the middle value, or the mean of the two middle ones. It
// reorders values, which must not be empty.
func Median(values []float64) float64 {
	half := len(values) / 2
	partitionAt(values, half)
	if len(values)%2 == 1 {
		return values[half]
	}
	return Midpoint(slices.Max(values[:half]), values[half])
}

// Midpoint returns (a+b)/2 without overflow, and exactly a when b equals it.
func Midpoint(a, b float64) float64 {
	if a == b {
		return a
	}
	return a/2 + b/2
}

// partitionAt puts the k-th smallest value at k, with none larger before it
// (Hoare's selection). It sorts the remaining range once that is short, or once
// too many pivots have been poor.
func partitionAt(values []float64, k int) {
	lo, hi := 0, len(values)-1
	for budget := 4 * bits.Len(uint(len(values))); hi-lo > 12 && budget > 0; budget-- {
		a, b, c := values[lo], values[(lo+hi)/2], values[hi]
		pivot := max(min(a, b), min(max(a, b), c))
		i, j := lo, hi
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		switch {
		case k <= j:
			hi = j
		case k >= i:
			lo = i
		default:
			return
		}
	}
	slices.Sort(values[lo : hi+1])
}
