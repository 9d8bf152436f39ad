package shrink

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// A table is the caller's matrix with a centre and a scale. They are applied to
// each row as it is read, so that a fit needs no copy of the data.
type table struct {
	linalg.Matrix
	standardizer
	partial bool // a NaN is a missing cell
	field   field
}

func view(x mat.Matrix) linalg.Matrix {
	raw, ok := x.(mat.RawMatrixer)
	if !ok {
		raw = mat.DenseCopyOf(x)
	}
	return linalg.Matrix(raw.RawMatrix())
}

func prepare(x mat.Matrix, opts Options) (table, Options, error) {
	n, p := x.Dims()
	if n == 0 || p == 0 {
		return table{}, opts, errors.New("the matrix of rows is empty")
	}
	opts, err := opts.withDefaults(p)
	return table{view(x), opts.standardizer(), opts.Partial, opts.field()}, opts, err
}

func (t table) load(y []float64, i int) { t.apply(y, t.Row(i), 0) }

// A unitScale takes a row to unit length. It is two factors because the square
// of a length such as 1e200 is not a float64.
type unitScale struct {
	power  float64 // a power of two, which is 1 unless the row is huge or tiny
	factor float64 // 0 for a zero row, NaN for one that is not finite
}

// inSafeRange reports whether a sum of squares is clear of overflow and underflow.
func inSafeRange(squares float64) bool { return 1e-200 < squares && squares < 1e200 }

// toUnit scales y to unit length, unless it is zero or not finite.
func toUnit(y []float64) unitScale {
	u, squares := unitScale{power: 1}, floats.Dot(y, y)
	if !inSafeRange(squares) {
		largest := floats.Norm(y, math.Inf(1))
		if math.IsNaN(squares) || math.IsInf(largest, 0) {
			return unitScale{1, math.NaN()}
		}
		if largest == 0 {
			return u
		}
		_, exponent := math.Frexp(largest)
		u.power = math.Ldexp(1, min(-exponent, 1000))
		floats.Scale(u.power, y)
		squares = floats.Dot(y, y)
	}
	u.factor = 1 / math.Sqrt(squares)
	floats.Scale(u.factor, y)
	return u
}

func (u unitScale) apply(y []float64) {
	if u.power != 1 {
		floats.Scale(u.power, y)
	}
	floats.Scale(u.factor, y)
}

func (u unitScale) length() float64 { return 1 / u.power / u.factor }

func (u unitScale) logLength() float64 { return -math.Log(u.power) - math.Log(u.factor) }

// Normalize replaces each row of x by its unit vector sᵢ, after opts.Center and
// opts.Scale, and returns the indices of the rows that are not zero. It fails
// with [ErrNotFinite], and then leaves x overwritten. With opts.Partial, missing
// cells stay NaN, and the other cells of the row get unit length.
func Normalize(x *mat.Dense, opts Options) (nonzero []int, err error) {
	data, _, err := prepare(x, opts)
	if err != nil {
		return nil, err
	}
	var gaps []*float64
	for i := 0; data.partial && i < data.Rows; i++ {
		for j, y := range data.Row(i) {
			if math.IsNaN(y) {
				*data.At(i, j), gaps = data.restore(0, j), append(gaps, data.At(i, j))
			}
		}
	}
	rows, err := data.findUnitScales(true)
	for _, cell := range gaps {
		*cell = math.NaN()
	}
	if err != nil {
		return nil, err
	}
	return rows.index, nil
}

// unitRows are the sᵢ: the rows of a table that are not zero.
type unitRows struct {
	table
	index  []int // into the table
	scales []unitScale
}

func (t table) unitRows() (*unitRows, error) {
	rows, err := t.findUnitScales(false)
	if err == nil && rows.count() == 0 {
		return nil, ErrNoRows
	}
	return rows, err
}

// findUnitScales finds the scale that takes each row to unit length. With
// overwrite it also replaces the rows by their unit vectors.
func (t table) findUnitScales(overwrite bool) (*unitRows, error) {
	scales := make([]unitScale, t.Rows)
	parallel.Ranges(t.Rows, 1+1<<17/t.Cols, func(_, lo, hi int) {
		y := make([]float64, t.Cols)
		for i := lo; i < hi; i++ {
			if overwrite {
				y = t.Row(i)
			}
			t.load(y, i)
			scales[i] = toUnit(y)
		}
	})
	rows := &unitRows{table: t, index: make([]int, 0, t.Rows), scales: scales[:0]}
	for i, scale := range scales {
		if math.IsNaN(scale.factor) {
			return nil, fmt.Errorf("%w: row %d", ErrNotFinite, i/t.field.rowsEach()+1)
		}
		if scale.factor != 0 {
			rows.index, rows.scales = append(rows.index, i), append(rows.scales, scale)
		}
	}
	return rows, nil
}

func (r *unitRows) count() int { return len(r.index) }

// load sets s to sᵢ.
func (r *unitRows) load(s []float64, i int) { r.loadFrom(s, i, 0) }

// loadFrom fills s with sᵢ from column first on.
func (r *unitRows) loadFrom(s []float64, i, first int) {
	r.apply(s, r.Row(r.index[i])[first:], first)
	r.scales[i].apply(s)
}

// fill puts √wᵢ·sᵢ in block, for i from lo to hi. If w is nil, the weights are 1.
func (r *unitRows) fill(block linalg.Block, lo, hi int, w []float64) {
	var s []float64
	for i := lo; i < hi; i++ {
		root := 1.0
		if w != nil {
			root = math.Sqrt(w[i])
		}
		row, scale := r.Row(r.index[i]), r.scales[i]
		if !r.isIdentity() || scale.power != 1 {
			s = slices.Grow(s, r.Cols-len(s))[:r.Cols]
			r.apply(s, row, 0)
			if row = s; scale.power != 1 {
				floats.Scale(scale.power, s)
			}
		}
		block.SetRow(i-lo, root*scale.factor, row)
	}
}

// scratch gives each worker a padded matrix, made when first needed.
type scratch struct {
	rows, cols int
	matrices   parallel.Local[linalg.Matrix]
}

func newScratch(rows, cols int) *scratch {
	return &scratch{rows: rows, cols: cols}
}

// get returns the worker's matrix, cut to the given rows.
func (s *scratch) get(worker, rows int) linalg.Matrix {
	m := s.matrices.Get(worker)
	if m.Data == nil {
		*m = linalg.NewMatrix(s.rows, s.cols)
	}
	return m.Top(rows)
}

func squaredLength(y []float64) float64 { return floats.Dot(y, y) }
