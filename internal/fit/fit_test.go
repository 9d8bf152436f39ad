package fit

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

func draw(n, p int) *mat.Dense { return testkit.HeavyTailed(rand.New(rand.NewPCG(1, 2)), n, p, 3) }

func fitterFor(x *mat.Dense) *Fitter {
	return &Fitter{Schema: matio.Schema{Columns: make([]matio.Column, x.RawMatrix().Cols)}, KeepScores: true}
}

func held(x *mat.Dense) *Rows { return InMemory(&matio.Batch{Features: x}) }

// stored returns the rows of x as if they were read from a file, 70 at a time.
func stored(x *mat.Dense) *Rows {
	rows, all := held(x), &matio.Batch{Features: x}
	rows.Batch, rows.Limit = all.Slice(0, 64), int64(8*100*rows.P)
	rows.Scan = func(do func(*matio.Batch) error) (err error) {
		for lo := 0; lo < all.Len() && err == nil; lo += 70 {
			err = do(all.Slice(lo, min(all.Len(), lo+70)))
		}
		return err
	}
	return rows
}

func matrixOf(t *testing.T, spec Spec, rows *Rows, norm Norm) *mat.SymDense {
	t.Helper()
	result, err := fitterFor(rows.Batch.Features).Fit(spec, rows)
	if err != nil {
		t.Fatal(err)
	}
	matrix, err := result.Normalized(norm, false)
	if err != nil {
		t.Fatal(err)
	}
	return matrix
}

func TestEachEstimatorFitsInPassesOrSaysWhyNot(t *testing.T) {
	x := draw(300, 4)
	for _, e := range estimators {
		spec := Spec{Estimator: e, Centering: shrink.CenterMedian, Scaling: shrink.ScaleMAD}
		if !e.InPasses {
			if _, err := fitterFor(x).Fit(spec, stored(x)); err == nil || !strings.Contains(err.Error(), e.Name+" needs all rows in memory") {
				t.Errorf("%s: the error is %v", e.Name, err)
			}
			continue
		}
		for norm, tolerance := range map[Norm]float64{NormTrace: 1e-7, NormCov: 1e-3} { // Passes bin the scores.
			if !mat.EqualApprox(matrixOf(t, spec, stored(x), norm), matrixOf(t, spec, held(x), norm), tolerance) {
				t.Errorf("%s, %s: passes give another matrix", e.Name, norm)
			}
		}
	}
}

func TestRhoIsThatOfTheFit(t *testing.T) {
	x := draw(300, 4)
	for _, name := range []string{"paper", "calibrated", "0.25"} {
		rho, _ := ParseRho(name)
		spec := Spec{Estimator: EstimatorNamed("tyler"), Rho: rho}
		result, _ := fitterFor(x).Fit(spec, held(x))
		for _, rows := range []*Rows{held(x), stored(x)} {
			if found, err := fitterFor(x).FindRho(spec, rows); err != nil || math.Abs(found.Rho-result.Rho) > 1e-8 {
				t.Errorf("%s: rho is %g, %v; the fit has %g", name, found.Rho, err, result.Rho)
			}
		}
	}
}

func TestNorms(t *testing.T) {
	spec, x := Spec{Estimator: EstimatorNamed("tyler"), Scaling: shrink.ScaleMAD}, draw(50, 3)
	trace, det, corr := mat.Trace(matrixOf(t, spec, held(x), NormTrace)), mat.Det(matrixOf(t, spec, held(x), NormDet)), matrixOf(t, spec, held(x), NormCorr).At(1, 1)
	if !floats.EqualApprox([]float64{trace, det, corr}, []float64{3, 1, 1}, 1e-12) {
		t.Errorf("the trace is %g, the determinant %g and a correlation on the diagonal %g", trace, det, corr)
	}
}

func TestTrimmingLeavesOutTheOutlier(t *testing.T) {
	x := draw(50, 3)
	x.SetRow(7, []float64{1e4, -1e4, 1e4})
	result, err := fitterFor(x).Fit(Spec{Estimator: EstimatorNamed("tyler"), Trim: 0.02}, held(x))
	if err != nil || result.Rows != 49 || slices.Index(result.Trimmed, true) != 7 {
		t.Errorf("trimmed %v, %v", result.Trimmed, err)
	}
}

func TestNotesAreValues(t *testing.T) {
	x, spec := draw(100, 5), Spec{Estimator: EstimatorNamed("tyler")}
	if clean, _ := fitterFor(x).Fit(spec, held(x)); clean.Notes != nil {
		t.Errorf("clean rows get %v", clean.Notes)
	}
	floats.AddConst(100, x.RawMatrix().Data)
	if shifted, _ := fitterFor(x).Fit(spec, held(x)); len(shifted.Notes) != 1 || !strings.Contains(shifted.Notes[0].Text, "zero mean") {
		t.Errorf("shifted rows get %v", shifted.Notes)
	}
}

func TestPartsOfStoredRows(t *testing.T) {
	x := draw(300, 2)
	long, _ := stored(x).Range(50, 290)
	short, _ := long.Range(10, 90)
	taken, _ := long.Take([]int{0, 239})
	if !long.Stored() || short.Stored() || !mat.Equal(short.Batch.Features, x.Slice(60, 140, 0, 2)) {
		t.Error("a range is not held in memory just when it fits, or has other rows")
	}
	if !slices.Equal(taken.Batch.Features.RawRowView(1), x.RawRowView(289)) {
		t.Error("another row was taken")
	}
}
