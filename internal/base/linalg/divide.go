package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// leafRows is the largest problem that is not divided.
const leafRows = 16

// divideAndConquer is implicitQL for any size, by Cuppen's method: the matrix is
// two independent halves, plus a matrix of rank one that joins them.
func divideAndConquer(d, e []float64, z Matrix) {
	n := len(d)
	if n <= leafRows {
		implicitQL(d, e, z)
		return
	}
	half := roundUp(n/2, padding)
	join := e[half]
	d[half-1] -= math.Abs(join)
	d[half] -= math.Abs(join)
	eachRange(n, 2, 1, func(second, _ int) {
		lo, hi := second*half, half+second*(n-half)
		divideAndConquer(d[lo:hi], e[lo:hi], z.view(lo, lo, hi-lo, hi-lo))
	})

	work := borrow(8, n)
	defer work.release()
	m := merger{values: d, vectors: z, half: half, rho: 2 * math.Abs(join), u: work.Row(0), work: work.Slice(1, 8)}
	for i := range half {
		m.u[i] = *z.At(i, half-1) / math.Sqrt2
	}
	for i := half; i < n; i++ {
		m.u[i] = *z.At(i, half) / math.Copysign(math.Sqrt2, join)
	}
	if m.deflate(); len(m.kept) > 0 {
		m.solve()
	}
}

// A merger turns the eigenpairs of two halves into those of the whole, which in
// their basis is diag(values) + rho·uuᵀ, with u of unit length.
type merger struct {
	values, u []float64
	rho       float64
	vectors   Matrix
	half      int    // the size of the first half
	work      Matrix // seven rows of scratch
	kept      []int  // the pairs that must change, by ascending value
	support   []int  // for each vector, the halves in which it is not zero
}

const (
	firstHalf = 1 << iota
	secondHalf
	bothHalves = firstHalf | secondHalf
)

// deflate leaves out the pairs that are already those of the whole: where u is
// about zero, or a rotation of two with about the same value makes it so.
func (m *merger) deflate() {
	d, u, n := m.values, m.u, len(m.values)
	indices := make([]int, 2*n)
	order := indices[:n]
	ascending(order, d)
	m.kept, m.support = order[:0], indices[n:]
	tolerance := max(4*unitRoundoff*max(-d[order[0]], d[order[n-1]], m.rho), negligible)
	for _, j := range order {
		if m.rho*math.Abs(u[j]) <= tolerance {
			continue
		}
		m.support[j] = firstHalf
		if j >= m.half {
			m.support[j] = secondHalf
		}
		if last := len(m.kept) - 1; last >= 0 {
			i := m.kept[last]
			if gap, squares := d[j]-d[i], u[i]*u[i]+u[j]*u[j]; math.Abs(gap*u[i]*u[j]) <= tolerance*squares {
				length := math.Sqrt(squares)
				c, s := u[j]/length, u[i]/length
				rotate(m.vectors.Row(j), m.vectors.Row(i), c, s)
				d[i], d[j], u[j] = d[i]+gap*s*s, d[j]-gap*s*s, length
				m.support[j] |= m.support[i]
				m.kept = m.kept[:last]
			}
		}
		m.kept = append(m.kept, j)
	}
}

// solve replaces the kept pairs.
func (m *merger) solve() {
	k, n := len(m.kept), len(m.values)
	work := m.work.view(0, 0, m.work.Rows, k)
	poles, weights, origins, offsets, u := work.Row(0), work.Row(1), work.Row(2), work.Row(3), work.Row(4)
	for i, j := range m.kept {
		poles[i], weights[i] = m.values[j], m.rho*m.u[j]*m.u[j]
	}
	eachRange(k, k, eigenBand, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			origins[i], offsets[i] = secularRoot(poles, weights, i)
			m.values[m.kept[i]] = origins[i] + offsets[i]
		}
	})
	// The vectors are orthogonal only if made from the u for which the computed
	// roots are exact (Gu and Eisenstat).
	eachRange(k, k, eigenBand, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			u[i] = math.Copysign(math.Sqrt(exactWeight(poles, origins, offsets, i)), m.u[m.kept[i]])
		}
	})

	// Grouping the old vectors by support keeps their zeros out of the products.
	old := borrow(max(m.half, n-m.half), n)
	defer old.release()
	first, second := old.view(0, 0, 0, m.half), old.view(0, m.half, 0, n-m.half)
	groupedPoles, groupedU := work.Row(5)[:0], work.Row(6)[:0]
	for _, support := range [...]int{firstHalf, bothHalves, secondHalf} {
		for i, j := range m.kept {
			if m.support[j] != support {
				continue
			}
			groupedPoles, groupedU = append(groupedPoles, poles[i]), append(groupedU, u[i])
			if support&firstHalf != 0 {
				first.Rows++
				copy(first.Row(first.Rows-1), m.vectors.Row(j))
			}
			if support&secondHalf != 0 {
				second.Rows++
				copy(second.Row(second.Rows-1), m.vectors.Row(j)[m.half:])
			}
		}
	}
	eachRange(k, k, evenBand(k), func(lo, hi int) {
		rows := hi - lo
		mix, fresh := borrow(rows, k), borrow(rows, n)
		defer mix.release()
		defer fresh.release()
		var scales [eigenBand]float64
		for i := range rows {
			scales[i] = 1 / math.Sqrt(quotients(mix.Row(i), groupedU, groupedPoles, origins[lo+i], offsets[lo+i]))
		}
		if first.Rows == 0 || second.Rows == 0 {
			clear(fresh.Data[:rows*fresh.Stride])
		}
		multiply(fresh.view(0, 0, rows, first.Cols), mix.view(0, 0, rows, first.Rows), first, false)
		multiply(fresh.view(0, m.half, rows, second.Cols), mix.view(0, k-second.Rows, rows, second.Rows), second, false)
		for i, j := range m.kept[lo:hi] {
			floats.ScaleTo(m.vectors.Row(j), scales[i], fresh.Row(i))
		}
	})
}
