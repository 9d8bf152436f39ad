package model

import (
	"fmt"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Detector scores the rows of a table as they arrive, with a saved model or with
// one for each group. The groups may interleave.
type Detector struct {
	scorer      Scorer
	byGroup     map[string]*Model
	groupNames  []string
	groupPlaces []int // of the group columns, among the carried ones
	places      []int // of the models' features, if the input has others too
	shift       shiftWatch
	started     bool
}

// NewDetector matches the models to the table that in is about to read, and
// selects their features. Those are matched by name, unless byPosition is set.
func NewDetector(models []*Model, scorer Scorer, in *matio.Reader, byPosition bool) (d *Detector, err error) {
	d = &Detector{scorer: scorer, groupNames: models[0].GroupColumns, byGroup: map[string]*Model{}}
	for _, m := range models {
		var key []matio.Vector
		for _, value := range m.GroupValues {
			key = append(key, matio.Strings([]string{value}))
		}
		d.byGroup[tabular.KeyText(key, 0)] = m
	}
	for _, name := range d.groupNames {
		if in.Schema().FindCarried(name) < 0 {
			return nil, fmt.Errorf("the model has a fit for each %s; the input needs that column, carried with --by %[1]s or --keep %[1]s", name)
		}
	}
	if byPosition {
		err = matchByPosition(in.Schema(), models)
	} else {
		d.places, err = matchByName(in, models[0].Features, scorer.Append)
	}
	for _, name := range d.groupNames { // Selecting features may have moved them.
		d.groupPlaces = append(d.groupPlaces, in.Schema().FindCarried(name))
	}
	return d, err
}

// Score scores a batch, and calls write for each run of rows that share a model.
func (d *Detector) Score(batch *matio.Batch, write func(Scored) error) error {
	var groups []matio.Vector
	for _, place := range d.groupPlaces {
		groups = append(groups, batch.Carried[place])
	}
	return tabular.EachRun(groups, batch.Len(), func(key string, lo, hi int) error {
		m := d.byGroup[key]
		if m == nil {
			return batch.ErrorAt(lo, strings.Join(d.groupNames, ", "),
				fmt.Errorf("the model has no fit for %s; fit again with rows of that group, or filter them out", key))
		}
		result, err := d.scoreRun(m, batch.Slice(lo, hi))
		if err != nil {
			return err
		}
		return write(result)
	})
}

func (d *Detector) scoreRun(m *Model, run *matio.Batch) (Scored, error) {
	x := selectColumns(run.Features, d.places)
	scores, err := m.Scores(x)
	if err != nil {
		return Scored{}, fit.Explain(err)
	}
	result, err := d.scorer.results(m, run, x, scores, nil)
	if m.Reference == nil && !d.started {
		check := fit.UnitsCheck{Scaled: true, Remedy: "a plain matrix has no centre, so detrend first, or use a model from tyler --standardize --save"}
		result.Notes = append(result.Notes, check.Notes(m.Features, x)...)
	}
	d.started = true
	result.Notes = append(result.Notes, d.shift.add(m, scores)...)
	return result, err
}

// FinalNotes returns the notes that had to wait for the end of a short input.
func (d *Detector) FinalNotes() []diag.Note { return d.shift.notes() }
