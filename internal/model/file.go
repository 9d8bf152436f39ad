package model

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/archive"
	"github.com/tylerkit/tylerkit/internal/base/ecdf"
	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/internal/base/linalg"
	"github.com/tylerkit/tylerkit/internal/series"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// Format is the kind and the latest version of a saved model; docs/models.md describes it.
var Format = archive.Format{Kind: "model", Version: 2}

// OldestFormat returns the oldest version that can hold the model, so that earlier
// releases open whatever they can use, and refuse the rest.
func (m *Model) OldestFormat() archive.Format {
	if m.Series != nil || m.Complex {
		return Format
	}
	return archive.Format{Kind: Format.Kind, Version: 1}
}

// Save appends the model to a file of its OldestFormat, as a section of its own.
func (m *Model) Save(w *archive.Writer) error {
	parts, err := m.Parts()
	if err != nil {
		return err
	}
	w.NextSection()
	w.Text("group_columns", m.GroupColumns...)
	w.Text("group_values", m.GroupValues...)
	w.Text("features", m.Features...)
	w.Text("estimator", m.Estimator)
	w.Values("rho", m.Rho)
	w.Values("center", parts.Center...)
	w.Values("scale", parts.Scale...)
	w.Values("ridge", parts.Ridge)
	for _, row := range parts.Factor {
		w.Values("factor", row...)
	}
	w.Values("scores", m.Reference.Scores...)
	w.Values("ranks", m.Reference.Ranks...)
	if m.Complex {
		w.Text("field", "complex")
	}
	if f := m.Series; f != nil {
		w.Values("series_smooth", float64(f.Span))
		for _, part := range filterParts(f) {
			w.Values(part.name, *part.values...)
		}
		for i := range f.Regression.Rows {
			w.Values("series_regression", f.Regression.Row(i)...)
		}
	}
	return w.Err()
}

// Load reads a saved file: one model, or one for each group.
func Load(r io.Reader) ([]*Model, error) {
	sections, err := archive.Read(r, Format)
	if err != nil {
		return nil, err
	}
	var models []*Model
	for i, section := range sections {
		model, err := loadModel(section)
		sections[i] = nil
		if err == nil && i > 0 && !sameColumns(model, models[0]) {
			err = errors.New("its groups have different columns")
		}
		if err != nil {
			return nil, Format.Damaged(err)
		}
		models = append(models, model)
	}
	return models, nil
}

func sameColumns(a, b *Model) bool {
	return slices.Equal(a.Features, b.Features) && slices.Equal(a.GroupColumns, b.GroupColumns) &&
		(a.Series == nil) == (b.Series == nil) && a.Complex == b.Complex
}

func loadModel(s archive.Section) (m *Model, err error) {
	estimator, rho, ridge := s.Text("estimator"), s.Values("rho"), s.Values("ridge")
	if len(estimator) != 1 || len(rho) != 1 || len(ridge) != 1 {
		return nil, errors.New("a part is missing")
	}
	m = &Model{
		Features: s.Text("features"), Estimator: estimator[0], Rho: rho[0],
		GroupColumns: s.Text("group_columns"), GroupValues: s.Text("group_values"),
		Reference: &ecdf.Distribution{Scores: s.Values("scores"), Ranks: s.Values("ranks")},
	}
	parts := shrink.Parts{Center: s.Values("center"), Scale: s.Values("scale"), Ridge: ridge[0]}
	for _, row := range s["factor"] {
		parts.Factor = append(parts.Factor, row.Values)
	}
	if m.Covariance, err = shrink.FromParts(parts); err != nil {
		return nil, err
	}
	if p := len(parts.Factor[len(parts.Factor)-1]); p != len(m.Features) || len(m.GroupColumns) != len(m.GroupValues) {
		return nil, fmt.Errorf("its names do not fit a factor of %d features", p)
	}
	if !m.Reference.Valid() {
		return nil, errors.New("its training scores are not valid")
	}
	if field := s.Text("field"); field != nil {
		if m.Complex = true; field[0] != "complex" || embedding.FeatureNames(m.Features) == nil {
			return nil, errors.New("its complex features are not valid")
		}
	}
	if s["series_smooth"] != nil {
		m.Series, err = loadFilter(s, len(m.Features))
	}
	return m, err
}

type filterPart struct {
	name   string
	values *[]float64
}

// filterParts lists the parts of a filter that have a value for each feature.
func filterParts(f *series.Filter) []filterPart {
	return []filterPart{
		{"series_mean", &f.Mean}, {"series_sd", &f.SD}, {"series_phi", &f.Phi},
		{"series_center", &f.Center}, {"series_scale", &f.Scale},
	}
}

func loadFilter(s archive.Section, p int) (*series.Filter, error) {
	f, invalid := new(series.Filter), errors.New("its predictor is not valid")
	if span := s.Values("series_smooth"); len(span) == 1 && span[0] >= 1 && span[0] <= series.LargestSpan {
		f.Span = int(span[0])
	}
	for _, part := range filterParts(f) {
		*part.values = s.Values(part.name)
	}
	if values := s.Values("series_regression"); len(values) == p*p {
		f.Regression = linalg.Matrix{Rows: p, Cols: p, Stride: p, Data: values}.Clone()
	} else if values != nil {
		return nil, invalid
	}
	if !f.Valid(p) {
		return nil, invalid
	}
	return f, nil
}
