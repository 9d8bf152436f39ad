// Package embedding holds complex data in real numbers, so that one solver and one
// set of kernels serve both.
//
// A row of p complex features is 2p reals: each real part, followed by its imaginary
// part. A Hermitian matrix is the symmetric 2p×2p matrix that acts on such rows in the
// same way, with the block [a −b; b a] for each entry a + ib.
package embedding

import (
	"strings"

	"gonum.org/v1/gonum/mat"
)

// The ends of the names of a complex feature's two parts.
const RealSuffix, ImagSuffix = "_re", "_im"

// PairNames returns the names of the parts of these features.
func PairNames(names []string) (parts []string) {
	for _, name := range names {
		parts = append(parts, name+RealSuffix, name+ImagSuffix)
	}
	return parts
}

// FeatureNames undoes PairNames. It returns nil unless all the names are such pairs.
func FeatureNames(parts []string) (names []string) {
	for j := 0; j < len(parts); j += 2 {
		name, isReal := strings.CutSuffix(parts[j], RealSuffix)
		if !isReal || j+1 == len(parts) || parts[j+1] != name+ImagSuffix {
			return nil
		}
		names = append(names, name)
	}
	return names
}

// TimesI sets dst, which may be x, to i·x, and returns it.
func TimesI(dst, x []float64) []float64 {
	for j := 0; j < len(x); j += 2 {
		dst[j], dst[j+1] = -x[j+1], x[j]
	}
	return dst
}

// FromReal returns real rows as complex ones.
func FromReal(x mat.Matrix) *mat.Dense {
	n, p := x.Dims()
	rows := mat.NewDense(n, 2*p, nil)
	for i := range n {
		for j := range p {
			rows.Set(i, 2*j, x.At(i, j))
		}
	}
	return rows
}

// Square returns the embedding of the matrix with these p complex rows.
func Square(rows *mat.Dense) *mat.Dense {
	p, _ := rows.Dims()
	square := mat.NewDense(2*p, 2*p, nil)
	for i := range p {
		upper := square.RawRowView(2 * i)
		conjugate(upper, rows.RawRowView(i))
		TimesI(square.RawRowView(2*i+1), upper)
	}
	return square
}

// Rows undoes Square for a Hermitian matrix. It averages the two copies of each
// number, which rounding sets slightly apart, so that the result is exactly Hermitian.
func Rows(square mat.Matrix) *mat.Dense {
	size, _ := square.Dims()
	rows := mat.NewDense(size/2, size, nil)
	for i := 0; i < size; i += 2 {
		row := rows.RawRowView(i / 2)
		for j := 0; j < size; j += 2 {
			row[j] = square.At(i, j)/2 + square.At(i+1, j+1)/2
			row[j+1] = square.At(i+1, j)/2 - square.At(i, j+1)/2
		}
	}
	return rows
}

func conjugate(dst, x []float64) {
	for j := 0; j < len(x); j += 2 {
		dst[j], dst[j+1] = x[j], -x[j+1]
	}
}
