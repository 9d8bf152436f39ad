// Package tails measures how far a sample is from Gaussian: by the Lilliefors
// test, a Student-t fit, and the excess kurtosis.
package tails

import (
	"errors"
	"math"
	"slices"
)

// MinRows is the fewest values whose tails can be measured.
const MinRows = 4

// A Result says how far a sample is from Gaussian. What could not be measured is NaN.
type Result struct {
	Lilliefors, PValue float64
	// DF is the degrees of freedom of the Student-t fit, at most MaxDF, with its
	// 95% interval.
	DF, DFLow, DFHigh float64
	// Kurtosis is m₄/m₂² − 3, which is 0 for a Gaussian.
	Kurtosis float64
}

// These errors say why a measure is NaN.
var (
	ErrTooFew   = errors.New("fewer than 4 values")
	ErrConstant = errors.New("all values are equal")
	ErrNoFit    = errors.New("the Student-t likelihood has no maximum, as values are too few or too often equal")
)

// Measure measures the finite values x, which it overwrites. With an error
// it still returns whatever could be measured.
func Measure(x []float64) (Result, error) {
	nan := math.NaN()
	t := Result{nan, nan, nan, nan, nan, nan}
	if len(x) < MinRows {
		return t, ErrTooFew
	}
	least, most := slices.Min(x), slices.Max(x)
	if least == most {
		return t, ErrConstant
	}
	// No measure depends on location or scale. Taking them out keeps fourth
	// powers in range, and preserves the digits of values far from zero.
	_, exponent := math.Frexp(max(-least, most))
	for i := range x {
		x[i] = math.Ldexp(x[i], -exponent)
	}
	median, spread := medianAndSpread(x)
	for i := range x {
		x[i] -= median
	}

	mean, deviation, kurtosis := moments(x)
	t.Kurtosis = kurtosis
	t.Lilliefors = lilliefors(x, mean, deviation, make([]bin, len(x)))
	t.PValue = lillieforsP(t.Lilliefors, len(x))
	if spread == 0 {
		spread = deviation
	}
	df, standardError, ok := fitStudent(x, spread)
	if !ok {
		return t, ErrNoFit
	}
	t.DF = df
	t.DFLow, t.DFHigh = waldInterval(df, standardError)
	return t, nil
}

// moments returns the mean, the standard deviation with the divisor n − 1, and
// the excess kurtosis.
func moments(x []float64) (mean, deviation, kurtosis float64) {
	n := float64(len(x))
	for _, value := range x {
		mean += value
	}
	mean /= n
	var second, fourth float64
	for _, value := range x {
		square := (value - mean) * (value - mean)
		second += square
		fourth += square * square
	}
	return mean, math.Sqrt(second / (n - 1)), n*fourth/(second*second) - 3
}

// medianAndSpread returns the median and half the interquartile range of about
// a thousand of the values. That is enough, as they are only the fit's starting point.
func medianAndSpread(x []float64) (median, spread float64) {
	some := make([]float64, min(len(x), 1001))
	for i := range some {
		some[i] = x[i*len(x)/len(some)]
	}
	slices.Sort(some)
	last := len(some) - 1
	return some[last/2], (some[last-last/4] - some[last/4]) / 2
}
