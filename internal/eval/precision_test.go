package eval

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func prOf(t *testing.T, positives, negatives []float64) PRCurve {
	t.Helper()
	curve, err := NewCurve(positives, negatives)
	if err != nil {
		t.Fatal(err)
	}
	return curve.PR()
}

// The values are those of scikit-learn's average_precision_score.
func TestAveragePrecisionMatchesScikitLearn(t *testing.T) {
	for _, c := range []struct {
		positives, negatives []float64
		want                 float64
	}{
		{[]float64{0.35, 0.8}, []float64{0.1, 0.4}, 0.8333333333333333},
		{[]float64{0.5, 0.9}, []float64{0.5}, 0.8333333333333333},
		{[]float64{1, 1}, []float64{1, 1, 1}, 0.4},
		{[]float64{1, 2}, []float64{3, 4}, 0.41666666666666663},
		{[]float64{3, 3, 2, 1, -1, 5}, []float64{5, 3, 2, 2, 0, -1, -1, -2}, 0.5361823361823362},
	} {
		if got := prOf(t, c.positives, c.negatives).AveragePrecision(); !(math.Abs(got-c.want) < 1e-15) {
			t.Errorf("%v against %v: got %v, want %v", c.positives, c.negatives, got, c.want)
		}
	}
}

// The points are those of scikit-learn's precision_recall_curve, from the highest threshold down.
func TestTiedScoresAreOnePointOfPrecisionAndRecall(t *testing.T) {
	c := prOf(t, []float64{3, 3, 2, 1, -1, 5}, []float64{5, 3, 2, 2, 0, -1, -1, -2})
	if !floats.Equal(c.Thresholds, []float64{5, 3, 2, 1, 0, -1, -2}) ||
		!floats.Equal(c.Recall, []float64{1. / 6, 0.5, 4. / 6, 5. / 6, 5. / 6, 1, 1}) ||
		!floats.Equal(c.Precision, []float64{0.5, 0.6, 0.5, 5. / 9, 0.5, 6. / 13, 6. / 14}) {
		t.Errorf("got %v", c)
	}
}

func TestATrialReadsPrecisionWhereARecallIsFirstReached(t *testing.T) {
	heights := prOf(t, []float64{0.35, 0.8}, []float64{0.1, 0.4}).Trial().heights
	got := []float64{heights[0], heights[gridSteps/2], heights[gridSteps/2+1], heights[gridSteps]}
	if !floats.Equal(got, []float64{1, 1, 2. / 3, 2. / 3}) {
		t.Errorf("got %v", got)
	}
}
