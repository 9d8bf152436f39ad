package model

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/archive"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/series"
	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

func stored(t testing.TB, format archive.Format, write func(*archive.Writer)) []byte {
	var file bytes.Buffer
	w := archive.NewWriter(&file, format)
	write(w)
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func smallModel(t testing.TB, format archive.Format, n int) []byte {
	spec := fit.Spec{Estimator: tyler, Centering: shrink.CenterMean, Scaling: shrink.ScaleMAD}
	model := mustFit(t, spec, testkit.HeavyTailed(rand.New(rand.NewPCG(1, 1)), n, 4, 3), "a", "b", "c", "d")
	return saved(t, model, format)
}

func saved(t testing.TB, model *Model, format archive.Format) []byte {
	return stored(t, format, func(w *archive.Writer) {
		if err := model.Save(w); err != nil {
			t.Fatal(err)
		}
	})
}

func TestDamageIsNeverReadAsAnotherModel(t *testing.T) {
	file := smallModel(t, Format, 9)
	resaved := func(file []byte) []byte {
		models, err := Load(bytes.NewReader(file))
		if err != nil {
			return nil
		}
		return stored(t, Format, func(w *archive.Writer) { _ = models[0].Save(w) })
	}
	if !bytes.Equal(resaved(file), file) {
		t.Fatal("a model changes when it is loaded and saved")
	}
	for i := range file {
		if resaved(file[:i]) != nil {
			t.Fatalf("the first %d of %d bytes are read as a model", i, len(file))
		}
		flipped := slices.Clone(file)
		flipped[i] ^= 1 << (i % 8)
		if again := resaved(flipped); again != nil && !bytes.Equal(again, file) {
			t.Fatalf("a change in byte %d gives another model", i)
		}
	}
}

func TestOtherVersionsAndKindsAreNamed(t *testing.T) {
	for format, want := range map[archive.Format]string{
		{Kind: "model", Version: Format.Version + 1}: "upgrade tylerkit",
		{Kind: "sum", Version: 1}:                    `not a model (its kind is "sum")`,
	} {
		if _, err := Load(bytes.NewReader(smallModel(t, format, 9))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: the error is %v, want %q", format, err, want)
		}
	}
}

// checkUsable uses whatever loads as a model: it may refuse, but not crash or give NaN.
func checkUsable(t *testing.T, file []byte) {
	models, _ := Load(bytes.NewReader(file))
	for _, model := range models {
		row := mat.NewDense(1, len(model.Features), slices.Repeat([]float64{1.5}, len(model.Features)))
		var state series.State
		for range 3 {
			v, err := model.judge(&state, row, 2)
			if err != nil {
				break
			}
			if p := model.Reference.PValue(v.scores[0]); math.IsNaN(v.scores[0]) || !(0 < p && p <= 1) || v.top == nil {
				t.Fatalf("the score is %g, its p-value %g and its explanation %q", v.scores[0], p, v.top)
			}
		}
	}
}

func FuzzLoadModels(f *testing.F) {
	fixtures, _ := filepath.Glob("../../test/testdata/formats/*/*.model")
	for _, name := range fixtures {
		file, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(file)
	}
	f.Add(smallModel(f, Format, 3))
	f.Fuzz(checkUsable)
}

// FuzzModelParts gets past the checksum, by replacing a part before it is taken.
func FuzzModelParts(f *testing.F) {
	var bases []archive.Section
	for _, n := range []int{3, 9} {
		sections, err := archive.Read(bytes.NewReader(smallModel(f, Format, n)), Format)
		if err != nil {
			f.Fatal(err)
		}
		bases = append(bases, sections[0])
	}
	walk, _ := seriesModel(f, threeSensors())
	sections, _ := archive.Read(bytes.NewReader(saved(f, walk, Format)), Format)
	bases = append(bases, sections[0])
	names := []string{
		"features", "estimator", "rho", "center", "scale", "ridge", "factor", "scores", "ranks", "group_columns",
		"series_smooth", "series_mean", "series_sd", "series_phi", "series_center", "series_scale", "series_regression",
	}
	for i := range 3 * len(names) {
		f.Add(uint8(i), uint8(i/3), arrow.Float64Traits.CastToBytes([]float64{1, 2, 3, 1e300}[:1+i%4]))
	}
	f.Fuzz(func(t *testing.T, which, row uint8, data []byte) {
		values := make([]float64, len(data)/8)
		copy(arrow.Float64Traits.CastToBytes(values), data)
		checkUsable(t, stored(t, Format, func(w *archive.Writer) {
			w.NextSection()
			for k, name := range names {
				parts := slices.Clone(bases[which%3][name])
				if k == int(which/3)%len(names) {
					at := int(row) % (len(parts) + 1)
					parts = slices.Replace(parts, at, min(at+1, len(parts)), archive.Part{Values: values, Text: strings.Fields(string(data))})
				}
				for _, part := range parts {
					w.Text(name, part.Text...)
					w.Values(name, part.Values...)
				}
			}
		}))
	})
}
