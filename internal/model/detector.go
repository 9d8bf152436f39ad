package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/ecdf"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/series"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Detector scores the rows of a table as they arrive, with a saved model or with
// one for each group. The groups may interleave.
type Detector struct {
	scorer      Scorer
	schema      matio.Schema
	byGroup     map[string]*Model
	groupNames  []string
	groupPlaces []int // of the models' group columns, among the carried ones
	places      []int // of the models' features, if the input has others too

	streams      map[string]*stream
	streamPlaces []int // of the columns that tell streams apart
	shift        shiftWatch
}

// A stream is the rows that share a model and, for a series model, a state.
type stream struct {
	model   *Model
	state   series.State
	started bool
	rows    []int // in the current batch
}

// NewDetector matches the models to the table that in is about to read, and
// selects their features. Those are matched by name, unless byPosition is set.
func NewDetector(models []*Model, scorer Scorer, in *matio.Reader, byPosition bool) (d *Detector, err error) {
	d = &Detector{scorer: scorer, groupNames: models[0].GroupColumns, byGroup: map[string]*Model{}, streams: map[string]*stream{}}
	for _, m := range models {
		var key []matio.Vector
		for _, value := range m.GroupValues {
			key = append(key, matio.Strings([]string{value}))
		}
		d.byGroup[tabular.KeyText(key, 0)] = m
	}
	for _, name := range d.groupNames {
		if in.Schema().FindCarried(name) < 0 {
			return nil, MissingGroupError(d.groupNames)
		}
	}
	switch complexRows := in.Schema().Complex != matio.NotComplex; {
	case complexRows && !models[0].Complex:
		return nil, errors.New("the input is complex, and the model was fitted to real features; fit it again on complex rows")
	case !complexRows && models[0].Complex && (byPosition || !slices.Contains(in.Schema().Features(), models[0].Features[0])):
		return nil, errors.New("the model is complex, and the input is not; if its columns are real and imaginary parts, add --complex")
	case byPosition:
		err = matchByPosition(in.Schema(), models)
	default:
		d.places, err = matchByName(in, models[0].Features, scorer.Append)
	}
	d.schema = in.Schema() // Selecting features may have moved the carried columns.
	for _, name := range d.groupNames {
		d.groupPlaces = append(d.groupPlaces, d.schema.FindCarried(name))
	}
	d.streamPlaces = slices.Clone(d.groupPlaces)
	for place, column := range d.schema.Carried() {
		if column.Role == matio.Group && models[0].Series != nil && !slices.Contains(d.streamPlaces, place) {
			d.streamPlaces = append(d.streamPlaces, place)
		}
	}
	return d, err
}

// Steer makes the scores those of the matched filter for the rows of steering. It must come before Score.
func (d *Detector) Steer(steering *mat.Dense) (err error) {
	d.scorer.Steering = steering
	for key, m := range d.byGroup {
		if d.byGroup[key], err = m.Steered(steering); err != nil {
			return err
		}
	}
	return nil
}

// Score scores a batch, and calls write. If a row has no model, the rows before it
// are still written.
func (d *Detector) Score(batch *matio.Batch, write func(Scored) error) error {
	present, models, unknown := d.assign(batch)
	if len(models) == 0 {
		return unknown
	}
	batch = batch.Slice(0, len(models))
	all := verdict{scores: make([]float64, len(models)), steering: make([]int64, len(models))}
	if d.scorer.Explain > 0 {
		all.top = make([]string, len(models))
	}
	for _, s := range present {
		own := batch
		if len(present) > 1 {
			own = batch.Take(s.rows)
		}
		v, err := d.judge(s, own)
		if err != nil {
			return err
		}
		for k, row := range s.rows {
			if all.scores[row] = v.scores[k]; v.top != nil {
				all.top[row] = v.top[k]
			}
			if v.steering != nil {
				all.steering[row] = v.steering[k]
			}
		}
		all.notes, s.rows = append(all.notes, v.notes...), nil
	}
	reference := func(row int) *ecdf.Distribution { return models[row].Reference }
	all.notes = append(all.notes, d.shift.add(all.scores, reference)...)
	return cmp.Or(write(d.scorer.results(batch, all, nil, reference)), unknown)
}

// assign gives each row to its stream, and returns those streams and each row's
// model. It stops at a row that has no model.
func (d *Detector) assign(batch *matio.Batch) (present []*stream, models []*Model, err error) {
	models = make([]*Model, 0, batch.Len())
	err = tabular.EachRun(tabular.Pick(batch, d.streamPlaces), batch.Len(), func(key string, lo, hi int) error {
		s := d.streams[key]
		if s == nil {
			group := tabular.KeyText(tabular.Pick(batch, d.groupPlaces), lo)
			if s = (&stream{model: d.byGroup[group]}); s.model == nil {
				return batch.ErrorAt(lo, strings.Join(d.groupNames, ", "),
					fmt.Errorf("the model has no fit for %s; fit again with rows of that group, or filter them out", group))
			}
			d.streams[key] = s
		}
		if s.rows == nil {
			present = append(present, s)
		}
		s.rows = slices.Grow(s.rows, hi-lo)
		for row := lo; row < hi; row++ {
			s.rows, models = append(s.rows, row), append(models, s.model)
		}
		return nil
	})
	return present, models, err
}

func (d *Detector) judge(s *stream, rows *matio.Batch) (verdict, error) {
	m, x := s.model, tabular.SelectColumns(rows.Features, d.places)
	v, err := m.judge(&s.state, x, d.scorer.Explain)
	if isPlain := m.Series == nil && m.Reference == nil && m.Estimator == ""; isPlain && !s.started {
		flag := "--standardize"
		if m.Complex {
			flag = "--center mean"
		}
		check := fit.UnitsCheck{Scaled: true, Remedy: "a plain matrix has no centre, so detrend first, or use a model from tyler " + flag + " --save"}
		v.notes = append(v.notes, check.Notes(m.Features, x)...)
	}
	s.started = true
	return v, err
}

// FinalNotes returns the notes that had to wait for the end of a short input.
func (d *Detector) FinalNotes() []diag.Note { return d.shift.notes() }
