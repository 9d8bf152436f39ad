package shrink

import (
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// A mixer does Anderson acceleration. It finds the affine combination of the
// latest residuals that is smallest, and returns that combination of their points.
type mixer struct {
	point, residual []float64
	// These are the differences between successive points and residuals, oldest first.
	points, residuals [][]float64
	mixed             []float64
}

const mixerDepth = 6

func (m *mixer) depth() int { return len(m.points) }

// mix records a step and returns the next point, which is valid until the next call.
func (m *mixer) mix(point, residual []float64) []float64 {
	if len(m.point) > 0 {
		m.points = pushDifference(m.points, point, m.point)
		m.residuals = pushDifference(m.residuals, residual, m.residual)
	}
	m.point, m.residual = append(m.point[:0], point...), append(m.residual[:0], residual...)
	m.mixed = append(m.mixed[:0], point...)
	for i, coefficient := range m.leastSquares() {
		floats.AddScaled(m.mixed, -coefficient, m.points[i])
	}
	return m.mixed
}

func pushDifference(history [][]float64, a, b []float64) [][]float64 {
	if len(history) < mixerDepth {
		return append(history, floats.SubTo(make([]float64, len(a)), a, b))
	}
	oldest := history[0]
	return append(history[1:], floats.SubTo(oldest, a, b))
}

// leastSquares fits the latest residual by the differences. It returns nil if
// they are of no use.
func (m *mixer) leastSquares() []float64 {
	k := m.depth()
	if k == 0 {
		return nil
	}
	normal, coefficients := mat.NewSymDense(k, nil), make([]float64, k)
	for i, difference := range m.residuals {
		coefficients[i] = floats.Dot(difference, m.residual)
		for j, other := range m.residuals[:i] {
			normal.SetSym(j, i, floats.Dot(difference, other))
		}
		// The ridge keeps nearly dependent differences from blowing up.
		normal.SetSym(i, i, (1+1e-10)*squaredLength(difference))
	}
	triangle, ok := lapack64.Potrf(normal.RawSymmetric())
	if !ok {
		return nil
	}
	lapack64.Potrs(triangle, blas64.General{Rows: k, Cols: 1, Stride: 1, Data: coefficients})
	return coefficients
}
