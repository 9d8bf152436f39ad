package shrink

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// paperStep is one step of the paper's iteration, on gonum alone. It returns
// nil if sigma is not positive definite.
func paperStep(x *mat.Dense, sigma mat.Symmetric, rho float64) *mat.SymDense {
	n, p := x.Dims()
	var factor mat.Cholesky
	if !factor.Factorize(sigma) {
		return nil
	}
	var solved mat.Dense
	_ = factor.SolveTo(&solved, x.T()) // only a warning about the condition
	weighted := mat.NewDense(n, p, nil)
	for i := range n {
		q := mat.Dot(x.RowView(i), solved.ColView(i))
		floats.ScaleTo(weighted.RawRowView(i), 1/math.Sqrt(q), x.RawRowView(i))
	}
	a := mat.NewSymDense(p, nil)
	a.SymOuterK((1-rho)*float64(p)/float64(n), weighted.T())
	for j := range p {
		a.SetSym(j, j, a.At(j, j)+rho)
	}
	a.ScaleSym(float64(p)/mat.Trace(a), a)
	return a
}

// paperLimit runs the paper's iteration from start until only rounding moves
// it. The limit does not depend on the start, which only saves time.
func paperLimit(t failer, x *mat.Dense, start mat.Symmetric, rho float64) mat.Symmetric {
	t.Helper()
	least, since := math.Inf(1), 0
	for range 50000 {
		next := paperStep(x, start, rho)
		if next == nil {
			break
		}
		since++
		if change := distance(next, start); change < least {
			least, since = change, 0
		}
		if least < 2e-13 || least < 1e-10 && since > 200 {
			return next
		}
		start = next
	}
	t.Fatalf("the paper's iteration did not converge on %d×%d rows at rho = %g", x.RawMatrix().Rows, x.RawMatrix().Cols, rho)
	return nil
}

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func distance(got, want mat.Matrix) float64 {
	var difference mat.Dense
	difference.Sub(got, want)
	return mat.Norm(&difference, 2) / mat.Norm(want, 2)
}

func checkMatrix(t failer, what string, got, want mat.Matrix, tolerance float64) {
	t.Helper()
	if d := distance(got, want); !(d <= tolerance) {
		t.Fatalf("%s: off by %.3g, more than %g", what, d, tolerance)
	}
}

func checkValues(t failer, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, tolerance) {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A shape turns a row of independent normals into one with its covariance.
type shape func(row []float64, rng *rand.Rand)

func autoregressive(r float64) shape {
	return func(row []float64, _ *rand.Rand) {
		for j := 1; j < len(row); j++ {
			row[j] = r*row[j-1] + math.Sqrt(1-r*r)*row[j]
		}
	}
}

func equicorrelated(r float64) shape {
	return func(row []float64, rng *rand.Rand) {
		floats.Scale(math.Sqrt(1-r), row)
		floats.AddConst(math.Sqrt(r)*rng.NormFloat64(), row)
	}
}

// graded gives the columns scales that span the given ratio.
func graded(ratio float64) shape {
	return func(row []float64, rng *rand.Rand) {
		autoregressive(0.5)(row, rng)
		for j := range row {
			row[j] *= math.Pow(ratio, float64(j)/float64(len(row)))
		}
	}
}

func offset(by float64) shape {
	return func(row []float64, _ *rand.Rand) { floats.AddConst(by, row) }
}

// studentRows draws Student-t rows with three degrees of freedom.
func studentRows(seed uint64, n, p int, shape shape) *mat.Dense {
	rng := rand.New(rand.NewPCG(seed, 0))
	x := mat.NewDense(n, p, nil)
	for i := range n {
		row := x.RawRowView(i)
		for j := range row {
			row[j] = rng.NormFloat64()
		}
		shape(row, rng)
		floats.Scale(math.Sqrt(3/distuv.ChiSquared{K: 3, Src: rng}.Rand()), row)
	}
	return x
}

func readFixture(t *testing.T, name string) *mat.Dense {
	file, err := os.Open("testdata/" + name + ".csv")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	records := must(csv.NewReader(file).ReadAll())[1:]
	x := mat.NewDense(len(records), len(records[0]), nil)
	x.Apply(func(i, j int, _ float64) float64 { return must(strconv.ParseFloat(records[i][j], 64)) }, x)
	return x
}

func rowsOf(p int, values ...float64) *mat.Dense { return mat.NewDense(len(values)/p, p, values) }

func tableB(more ...float64) *mat.Dense {
	return rowsOf(2, append([]float64{1, 2, 2, 1, -1, 1, 3, 2, -2, -3}, more...)...)
}

func repeated(x *mat.Dense, times int) *mat.Dense {
	return rowsOf(x.RawMatrix().Cols, slices.Repeat(x.RawMatrix().Data, times)...)
}

func identity(p int) mat.Symmetric { return mat.NewDiagDense(p, ones(p)) }
