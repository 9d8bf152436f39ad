package linalg

import "math"

// implicitQL diagonalises a small tridiagonal matrix by the QL method with
// Wilkinson's shift. It replaces the diagonal d by the eigenvalues, and the
// zeros in z by their vectors, as rows. e[i] joins rows i−1 and i, and is scratch.
func implicitQL(d, e []float64, z Matrix) {
	n, norm := len(d), 0.0
	copy(e, e[1:]) // From here on, e[i] joins rows i and i+1.
	e[n-1] = 0
	for i := range n {
		*z.At(i, i) = 1
		norm = max(norm, math.Abs(d[i]), math.Abs(e[i]))
	}
	tolerance := max(unitRoundoff*norm, negligible)
	// The shift always converges, in about two steps for each value.
	for first := 0; first < n; {
		last := first
		for math.Abs(e[last]) > tolerance {
			last++
		}
		e[last] = 0
		if last == first {
			first++
		} else {
			qlStep(d[first:last+1], e[first:last+1], z.Slice(first, last+1))
		}
	}
}

// qlStep chases the bulge of one shift from the last row up to the first.
func qlStep(d, e []float64, z Matrix) {
	last := len(d) - 1
	g := (d[1] - d[0]) / (2 * e[0])
	g = d[last] - d[0] + e[0]/(g+math.Copysign(math.Sqrt(g*g+1), g))
	s, c, p := 1.0, 1.0, 0.0
	for i := last - 1; i >= 0; i-- {
		bulge, b := s*e[i], c*e[i]
		r := math.Sqrt(bulge*bulge + g*g)
		e[i+1] = r
		if r < negligible*negligible { // The matrix has split here.
			d[i+1] -= p
			e[last] = 0
			return
		}
		s, c = bulge/r, g/r
		g = d[i+1] - p
		r = (d[i]-g)*s + 2*c*b
		p = s * r
		d[i+1], g = g+p, c*r-b
		rotate(z.Row(i+1), z.Row(i), c, s)
	}
	d[0] -= p
	e[0], e[last] = g, 0
}
