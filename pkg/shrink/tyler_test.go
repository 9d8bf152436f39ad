package shrink

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The literal values come from an independent NumPy implementation.

func TestSmallCases(t *testing.T) {
	const rhoB, offB = 0.455221307590, 0.38277485
	matrixB := []float64{1, offB, offB, 1}
	scaledRow := func(by float64) *mat.Dense {
		x := tableB()
		floats.Scale(by, x.RawRowView(1))
		return x
	}
	var zeroColumn mat.Dense
	zeroColumn.Augment(tableB(), mat.NewDense(5, 1, nil))
	for name, c := range map[string]struct {
		x      *mat.Dense
		rho    float64
		matrix []float64
	}{
		"B":           {tableB(), rhoB, matrixB},
		"zero row":    {tableB(0, 0), rhoB, matrixB},
		"huge row":    {scaledRow(1e200), rhoB, matrixB},
		"largest row": {scaledRow(8e307), rhoB, matrixB},
		"tiny row":    {scaledRow(1e-200), rhoB, matrixB},
		"denormal":    {scaledRow(5e-324), rhoB, matrixB},
		"duplicates":  {rowsOf(2, 1, 1, 1, 1, 1, 1, 1, 1, 1, -1), 5.0 / 14, []float64{1, 0.6390056, 0.6390056, 1}},
		"one feature": {rowsOf(1, 3, -2, 5), 1, []float64{1}},
		"one cell":    {rowsOf(1, 3), 1, []float64{1}},
	} {
		// Repeating the rows leaves the fixed point alone, and takes the form for tall data.
		for _, e := range []*Estimate{must(Tyler(c.x, Options{})), must(Tyler(repeated(c.x, 20), Options{Rho: FixedRho(c.rho)}))} {
			checkValues(t, name+" rho", []float64{e.Rho, must(Rho(c.x, Options{}))}, []float64{c.rho, c.rho}, 1e-11)
			checkValues(t, name, mat.DenseCopyOf(e.Matrix()).RawMatrix().Data, c.matrix, 1e-7)
		}
	}

	e := must(Tyler(tableB(0, 0), Options{}))
	checkValues(t, "scores", must(e.Scores(tableB(0, 0))), []float64{4.06440306, 4.06440306, 3.24030864, 9.84987134, 9.84987134, 0}, 1e-7)
	checkValues(t, "rows", []float64{float64(e.Rows), float64(e.ZeroRows)}, []float64{6, 1}, 0)
	checkValues(t, "rho = 0", []float64{must(Tyler(tableB(), Options{Rho: FixedRho(0)})).Matrix().At(0, 1)}, []float64{0.79394607}, 1e-7)

	e = must(Tyler(&zeroColumn, Options{}))
	checkValues(t, "zero column", []float64{e.Rho, e.Matrix().At(0, 0), e.Matrix().At(2, 2)}, []float64{0.335833625642, 1.37859562, 0.24280876}, 1e-7)

	axes := mat.DenseCopyOf(identity(4))
	e = must(Tyler(axes.Slice(0, 3, 0, 4), Options{}))
	checkValues(t, "axes", append(must(e.Scores(axes)), e.Rho), []float64{0.92058532, 0.92058532, 0.92058532, 1.34915674, 28.0 / 37}, 1e-7)

	for _, rule := range []Rule{{}, CalibratedRho(), LedoitWolfRho(), FixedRho(1), FixedRho(1 - 1e-9)} {
		row := rowsOf(3, 1, 2, 3)
		e = must(Tyler(row, Options{Rho: rule}))
		checkMatrix(t, "one row", e.Matrix(), paperLimit(t, row, identity(3), e.Rho), 1e-7)
	}
}

func TestFixtures(t *testing.T) {
	for name, rhos := range map[string][]float64{
		"wide": {0.399109586456, 0.726544236276, 0.909954052608},
		"tall": {0.132954845156, 0.094388215400, 0.143806409072},
	} {
		x := readFixture(t, name)
		for i, rule := range []Rule{{}, CalibratedRho(), LedoitWolfRho()} {
			checkValues(t, name+" rho", []float64{must(Rho(x, Options{Rho: rule}))}, rhos[i:i+1], 1e-8)
		}
		checkMatrix(t, name, must(Tyler(x, Options{})).Matrix(), readFixture(t, name+"_tyler"), 1e-7)
		checkMatrix(t, name+" calibrated", must(Tyler(x, Options{Rho: CalibratedRho()})).Matrix(), readFixture(t, name+"_calibrated"), 1e-7)
		checkMatrix(t, name+" lw", must(LedoitWolf(x, Options{})).Matrix(), readFixture(t, name+"_lw"), 1e-13)
	}
}

func TestWithinPromiseOfFixedPoint(t *testing.T) {
	shapes := map[string]shape{
		"ar 0.7": autoregressive(0.7), "ar 0.999": autoregressive(0.999), "equi 0.99": equicorrelated(0.99),
		"graded": graded(1e4), "offset": offset(30),
	}
	for name, shape := range shapes {
		for _, size := range [][2]int{{3, 41}, {13, 29}, {27, 27}, {28, 27}, {111, 25}, {1501, 13}, {203, 2}} {
			x := studentRows(1, size[0], size[1], shape)
			for _, rule := range []Rule{{}, CalibratedRho(), FixedRho(0.01), FixedRho(0.95), FixedRho(0)} {
				if rule.unshrunk() && size[0] <= size[1] {
					continue
				}
				what := fmt.Sprint(name, size, rule)
				e, err := Tyler(x, Options{Rho: rule})
				if err != nil {
					t.Fatalf("%s: %v", what, err)
				}
				limit := paperLimit(t, x, e.Matrix(), e.Rho)
				checkMatrix(t, what, e.Matrix(), limit, 1e-7)
				if mat.Cond(limit, 2) < 1e9 { // beyond that the reference's own scores are rounding
					checkValues(t, what+" scores", must(e.Scores(x)), must(NewCovariance(limit).Scores(x)), 1e-6)
				}
			}
		}
	}
}

func TestFewIterations(t *testing.T) {
	for _, c := range []struct {
		n, p  int
		shape shape
		rule  Rule
	}{
		{50, 100, autoregressive(0.7), Rule{}},
		{200, 182, autoregressive(0.7), Rule{}},
		{101, 100, autoregressive(0.7), FixedRho(0)},
		{200, 1000, autoregressive(0.7), Rule{}},
		{250, 500, equicorrelated(0.5), Rule{}},
		{100, 400, autoregressive(0.7), FixedRho(0.1)},
		{50, 100, autoregressive(0.7), CalibratedRho()},
		{20000, 50, autoregressive(0.7), Rule{}},
	} {
		x := studentRows(2, c.n, c.p, c.shape)
		e := must(Tyler(x, Options{Rho: c.rule}))
		if e.Iterations > 15 {
			t.Errorf("%d×%d: %d iterations", c.n, c.p, e.Iterations)
		}
		checkMatrix(t, "against a tighter fit", e.Matrix(), must(Tyler(x, Options{Rho: c.rule, Tol: 1e-12})).Matrix(), 1e-7)
	}
}

// crowded puts the first count rows in the span of d axes, or of d other directions.
func crowded(seed uint64, n, p, count, d int, rotate bool) *mat.Dense {
	x := studentRows(seed, n, p, autoregressive(0.5))
	for i := range count {
		clear(x.RawRowView(i)[d:])
	}
	if rotate {
		x.Mul(mat.DenseCopyOf(x), studentRows(seed+1, p, p, autoregressive(0)))
	}
	return x
}

func TestExistenceWithoutShrinkage(t *testing.T) {
	unshrunk := Options{Rho: FixedRho(0)}
	none := map[string]*mat.Dense{
		"duplicates":       rowsOf(2, 1, 1, 1, 1, 1, 1, 1, 1, 1, -1),
		"n = p":            studentRows(1, 5, 5, autoregressive(0)),
		"dependent column": rowsOf(3, 1, 2, 3, 2, 1, 3, -1, 1, 0, 3, 2, 5, -2, -3, -5),
		"zero column":      rowsOf(2, 1, 0, 2, 0, 3, 0),
		"not unique":       rowsOf(2, 1, 1, 2, 2, 0, 1, 0, 3),
	}
	for seed := range uint64(3) {
		for _, rotate := range []bool{false, true} {
			// n, p, and d; the limit on the rows in d dimensions is nd/p.
			for _, c := range [][3]int{{20, 2, 1}, {60, 6, 2}, {60, 6, 5}, {400, 2, 1}, {600, 10, 3}} {
				n, p, d := c[0], c[1], c[2]
				for _, excess := range []int{0, 1, 5} {
					none[fmt.Sprint(c, excess, rotate, seed)] = crowded(seed, n, p, n*d/p+excess, d, rotate)
				}
				x := crowded(seed, n, p, n*d/p-1, d, rotate)
				e, err := Tyler(x, unshrunk)
				if err != nil {
					t.Errorf("%v, one row short of the limit: %v", c, err)
					continue
				}
				checkMatrix(t, fmt.Sprint(c, rotate), e.Matrix(), paperLimit(t, x, e.Matrix(), 0), 1e-7)
			}
		}
	}
	// Rounding moves rows off a slanted line, and for some seeds a fit finds that spread.
	for seed := range uint64(60) {
		none[fmt.Sprint("slanted ", seed)] = crowded(100+seed, 400, 2, 205, 1, true)
	}
	for name, x := range none {
		if _, err := Tyler(x, unshrunk); !errors.Is(err, ErrNoSolution) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestUnshrunkFitsAreAffineEquivariant(t *testing.T) {
	for _, n := range []int{30, 500} {
		const p = 20
		x := studentRows(3, n, p, autoregressive(0))
		// Its singular values run from 1 to 1e-7.5, so XᵀX has the condition 1e15.
		var qr mat.QR
		var rotation, mixing, mixed mat.Dense
		qr.Factorize(studentRows(4, p, p, autoregressive(0)))
		qr.QTo(&rotation)
		mixing.Mul(mat.NewDiagDense(p, floats.LogSpan(make([]float64, p), 1, math.Pow(10, -7.5))), &rotation)
		mixed.Mul(x, &mixing)
		for name, fit := range map[string]func(mat.Matrix, Options) (*Estimate, error){"ml": Tyler, "sample": Sample} {
			e := must(fit(&mixed, Options{Rho: FixedRho(0)}))
			got, want := must(e.Scores(&mixed)), must(must(fit(x, Options{Rho: FixedRho(0)})).Scores(x))
			floats.Scale(want[0]/got[0], got)
			checkValues(t, name, got, want, 1e-6)
			if e.Condition < 1e13 {
				t.Errorf("%s: condition %g", name, e.Condition)
			}
		}
	}
}

func TestErrors(t *testing.T) {
	for name, c := range map[string]struct {
		x    *mat.Dense
		opts Options
		want error
	}{
		"zero rows":      {rowsOf(2, 0, 0, 0, 0), Options{}, ErrNoRows},
		"many zero rows": {mat.NewDense(99, 2, nil), Options{}, ErrNoRows},
		"NaN":            {tableB(1, math.NaN()), Options{}, ErrNotFinite},
		"tall Inf":       {repeated(tableB(1, math.Inf(1)), 20), Options{}, ErrNotFinite},
		"limit":          {tableB(), Options{MaxIter: 2}, ErrNoConvergence},
		"tall limit":     {repeated(tableB(), 20), Options{MaxIter: 2}, ErrNoConvergence},
	} {
		if _, err := Tyler(c.x, c.opts); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
	for _, opts := range []Options{
		{Rho: FixedRho(1.5)}, {Rho: FixedRho(math.NaN())}, {Tol: -1}, {Center: []float64{1}},
		{Scale: []float64{1, 0}}, {Rho: OracleRho(identity(3))},
	} {
		if _, err := Tyler(tableB(), opts); err == nil {
			t.Errorf("accepted %+v", opts)
		}
	}
}

// Two large sets of equal rows, as from a stuck sensor, compete on a slope so
// gentle that the paper's iteration needs thousands of steps.
func TestManyEqualRows(t *testing.T) {
	for _, n := range []int{151, 271} {
		x := studentRows(0, n, 14, autoregressive(0.7))
		for i := range n * 3 / 4 {
			x.SetRow(i, x.RawRowView(n-1-i%2))
		}
		e := must(Tyler(x, Options{Rho: FixedRho(0.002)}))
		checkMatrix(t, "limit", e.Matrix(), paperLimit(t, x, e.Matrix(), e.Rho), 1e-7)
	}
}

// When the sets are equally large, the residual can fall to 1e-7 while the error is still 1e-3.
func TestSlowErrorIsNotMissed(t *testing.T) {
	for _, c := range []struct{ n, p, repeats, sets int }{{150, 60, 112, 2}, {400, 20, 120, 5}} {
		for seed := range uint64(8) {
			x := studentRows(seed, c.n, c.p, autoregressive(0.5))
			for i := range c.repeats {
				x.SetRow(i, x.RawRowView(c.n-1-i%c.sets))
			}
			want := must(Tyler(x, Options{Tol: 1e-11}))
			checkMatrix(t, fmt.Sprint(c, seed), must(Tyler(x, Options{})).Matrix(), want.Matrix(), 1e-7)
		}
	}
}

// With few features the first steps gain far more than the later ones, so their rate is no guide.
func TestFewFeaturesDoNotStopEarly(t *testing.T) {
	for seed := range uint64(300) {
		x := studentRows(seed, 340, 2, autoregressive(0))
		e := must(Tyler(x, Options{Rho: FixedRho(0.5)}))
		checkMatrix(t, fmt.Sprint("seed ", seed), e.Matrix(), paperLimit(t, x, e.Matrix(), e.Rho), 1e-7)
	}
}

// When each row lies near one axis, only the shrinkage weighs the axes against each other.
func TestRowsNearTheAxesDoNotStopEarly(t *testing.T) {
	for seed := range uint64(40) {
		x := studentRows(seed, 121, 3, autoregressive(0.99))
		x.Apply(func(i, j int, v float64) float64 {
			if j != i%3 {
				return 1e-6 * v
			}
			return v
		}, x)
		e := must(Tyler(x, Options{Rho: FixedRho(0.05)}))
		checkMatrix(t, fmt.Sprint("seed ", seed), e.Matrix(), paperLimit(t, x, e.Matrix(), e.Rho), 1e-7)
	}
}

// Rows that are far from zero crowd into a single direction, which hides no error.
func TestUncentredRowsTakeFewSteps(t *testing.T) {
	for _, n := range []int{60, 400} {
		x := studentRows(1, n, 20, offset(1e4))
		e := must(Tyler(x, Options{}))
		checkMatrix(t, fmt.Sprint(n, " rows"), e.Matrix(), paperLimit(t, x, e.Matrix(), e.Rho), 1e-7)
		if e.Iterations > 15 {
			t.Errorf("%d rows: %d iterations", n, e.Iterations)
		}
	}
}

func TestCalibratedRhoOfOneRowAmongZeros(t *testing.T) {
	for k := range 20 {
		x := mat.NewDense(81, 2, nil)
		x.SetRow(7, []float64{1, float64(k)})
		e, err := Tyler(x, Options{Rho: CalibratedRho()})
		if err != nil {
			t.Fatalf("row (1, %d): %v", k, err)
		}
		checkValues(t, "rho", []float64{e.Rho}, []float64{1}, 0)
	}
}
