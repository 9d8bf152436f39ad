package series

import (
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

func spreadNotes(t *testing.T, x *mat.Dense, anomalous []bool) (text string) {
	t.Helper()
	training, err := NewTraining(x, anomalous, DefaultSpan)
	if err != nil {
		t.Fatal(err)
	}
	for _, note := range training.SpreadNotes([]string{"a", "b", "c"}, &matio.Batch{Features: x}) {
		text += note.Text
	}
	return text
}

func TestSpreadNotesNameTheSensor(t *testing.T) {
	const n = 400
	for name, c := range map[string]struct {
		constant, labelled bool
		cells              map[int]float64
		want               string
	}{
		"constant":           {constant: true, want: "b never moved"},
		"wild":               {cells: map[int]float64{7: -9999}, want: "column b: -9999 is far outside"},
		"two wild":           {cells: map[int]float64{7: -9999, 90: 8000}, want: "column b: -9999 is far outside"},
		"huge":               {cells: map[int]float64{7: 3e38}, want: "column b: 3e+38 is far outside"},
		"large":              {cells: map[int]float64{7: 20}},
		"left out of a fit":  {cells: map[int]float64{7: -9999}, labelled: true},
		"switch thrown once": {cells: map[int]float64{7: 1}, constant: true},
	} {
		x, anomalous := testkit.HeavyTailed(rand.New(rand.NewPCG(1, 2)), n, 3, 0), make([]bool, n)
		for i := 0; c.constant && i < n; i++ {
			x.Set(i, 1, 0.001)
		}
		for i, v := range c.cells {
			x.Set(i, 1, v)
			anomalous[i] = c.labelled
		}
		if got := spreadNotes(t, x, anomalous); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: the notes are %q, want %q", name, got, c.want)
		}
	}
}

func TestHeavyTailsGetNoSpreadNote(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, phi := range []float64{0, 0.9, 1} {
		for range 30 {
			x := testkit.HeavyTailed(random, 500, 3, 3)
			for i := 1; i < 500; i++ {
				floats.AddScaled(x.RawRowView(i), phi, x.RawRowView(i-1))
			}
			if got := spreadNotes(t, x, nil); got != "" {
				t.Errorf("phi %g: %s", phi, got)
			}
		}
	}
}

func TestAllConstantFeaturesAreRefused(t *testing.T) {
	training, err := NewTraining(mat.NewDense(MinRows, 2, nil), nil, DefaultSpan)
	if err == nil {
		_, _, err = training.Fit(0, 0)
	}
	if err == nil || !strings.Contains(err.Error(), "every feature is constant") {
		t.Errorf("the error is %v", err)
	}
}
