package model

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/ecdf"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Trainer fits models to some rows of a group, and scores all its rows with each:
// one model for every estimator and trial.
type Trainer struct {
	Estimators []fit.Estimator
	Selection  Selection
	// Trials, if above 0, repeats the random selection, and adds the column _trial.
	Trials int
	// LeaveOut gives training rows the score that they would have outside the fit.
	LeaveOut bool
	Scorer   Scorer

	// Span, if above 0, makes the models series models that smooth over that many rows.
	Span int
	// Anomalous, if not nil, marks the rows of a batch that must not be trained on.
	Anomalous func(*matio.Batch) ([]bool, error)

	Fitter *fit.Fitter
	// Report is told of each fit. It is called from several goroutines.
	Report   func(*fit.Fit)
	Progress func(done, total int, unit string)
	// Save receives each model before its scores, and Write the scores, in order.
	Save  func(m *Model, group *matio.Batch) error
	Write func(Scored) error
}

// Fits returns the number of fits for each group.
func (t *Trainer) Fits() int { return len(t.Estimators) * max(1, t.Trials) }

// GroupNames returns the names of the columns that tell the fits apart.
func (t *Trainer) GroupNames() (names []string) {
	if len(t.Estimators) > 1 {
		names = append(names, "_estimator")
	}
	if t.Trials > 0 {
		names = append(names, "_trial")
	}
	return names
}

// Group starts the work on a group, and returns the function that finishes it and
// delivers the results. Several fits run at a time.
func (t *Trainer) Group(spec fit.Spec, rows *fit.Rows) (deliver func() error, err error) {
	var anomalous []bool
	if t.Anomalous != nil {
		if err := rows.Each(func(_ int, batch *matio.Batch) error {
			marks, err := t.Anomalous(batch)
			anomalous = append(anomalous, marks...)
			return err
		}); err != nil {
			return nil, err
		}
	}
	if t.Fits() == 1 {
		return t.trial(spec, rows, anomalous, 0)
	}
	return func() error {
		var queue parallel.Queue
		for i := range t.Fits() {
			t.Progress(i, t.Fits(), "fits")
			err := queue.Go(func() (func() error, error) { return t.trial(spec, rows, anomalous, i) })
			if err == nil && rows.Stored() {
				err = queue.Wait()
			}
			if err != nil {
				return err
			}
		}
		return queue.Wait()
	}, nil
}

// trial makes the i-th fit of a group, and returns the function that writes its scores.
func (t *Trainer) trial(spec fit.Spec, rows *fit.Rows, anomalous []bool, i int) (deliver func() error, err error) {
	trial := 1 + i%max(1, t.Trials)
	spec.Estimator = t.Estimators[i/max(1, t.Trials)]
	var groups []matio.Vector
	if len(t.Estimators) > 1 {
		groups = append(groups, matio.Strings([]string{spec.Estimator.Name}))
	}
	if t.Trials > 0 {
		groups = append(groups, matio.Ints([]int64{int64(trial)}))
	}
	m, judge, err := t.train(spec, rows, anomalous, trial)
	score := func(first int, batch *matio.Batch) (Scored, error) {
		v, err := judge(first, batch.Features)
		if err != nil {
			return Scored{}, err
		}
		return t.Scorer.results(batch, v, groups, func(int) *ecdf.Distribution { return m.Reference }), nil
	}
	if err == nil {
		err = m.CheckAlpha(t.Scorer.Alpha)
	}
	var ready Scored
	if err == nil && !rows.Stored() { // Scoring here lets it run beside the other trials.
		ready, err = score(0, rows.Batch)
	}
	if err != nil && len(t.Estimators) > 1 {
		err = fmt.Errorf("estimator %s: %w", spec.Estimator.Name, err)
	}
	return func() error {
		if err := t.Save(cmp.Or(m.unsteered, m), rows.Batch); err != nil {
			return err
		}
		return rows.Each(func(first int, batch *matio.Batch) (err error) {
			if rows.Stored() {
				t.Progress(first, rows.N, "rows scored")
				if ready, err = score(first, batch); err != nil {
					return err
				}
			}
			return t.Write(ready)
		})
	}, err
}

// A judgeFunc judges rows that start at this row of their group. It must be given
// the rows in order.
type judgeFunc func(first int, x *mat.Dense) (verdict, error)

func (t *Trainer) train(spec fit.Spec, rows *fit.Rows, anomalous []bool, trial int) (*Model, judgeFunc, error) {
	if t.Span > 0 {
		return t.trainSeries(spec, rows, anomalous)
	}
	set, err := t.Selection.choose(rows, anomalous, trial)
	if err != nil {
		return nil, nil, err
	}
	result, err := t.Fitter.Fit(spec, set.Rows)
	if err != nil {
		return nil, nil, err
	}
	t.Report(result)
	var notes []diag.Note
	if mixedScales := set.N < rows.N && !t.LeaveOut; mixedScales && t.Fits() == 1 && t.Scorer.Alpha == 0 {
		notes = mixedScaleNotes(result)
	}
	m, leftOut, err := newModel(result, t.Fitter.Schema.Features(), t.Fitter.Thresholds, t.LeaveOut)
	var heldOut verdict
	if t.Scorer.Steering != nil && err == nil {
		m, heldOut, err = t.steer(m, result)
		notes = nil
	}
	return m, func(first int, x *mat.Dense) (verdict, error) {
		v, err := m.judge(nil, x, t.Scorer.Explain)
		for i := 0; t.LeaveOut && err == nil && i < len(v.scores); i++ {
			if place, trained := set.place(first + i); trained && m.filter != nil {
				v.scores[i], v.steering[i] = heldOut.scores[place], heldOut.steering[place]
			} else if trained {
				v.scores[i] = leftOut.of(place, v.scores[i])
			}
		}
		v.notes = slices.Concat(notes, v.notes)
		return v, err
	}, err
}

// mixedScaleNotes warns if a typical training row scores much lower than other rows.
func mixedScaleNotes(result *fit.Fit) []diag.Note {
	// A linear directional estimator gives every row the same leverage, whatever its score.
	ratio := result.LeftOut(1)
	if !result.Spec.Estimator.Directional || result.HeldOut != nil {
		own, err := result.TrainingScores(nil)
		if err != nil {
			return nil // Scoring the rows fails in the same way, and says so.
		}
		leftOut, _ := leftOutScores{fit: result}.distribution()
		ratio = leftOut.NonzeroMedian() / own.NonzeroMedian()
	}
	if !(ratio > 1.5) {
		return nil
	}
	factor := fmt.Sprintf("about %.1f", ratio)
	if ratio > 1000 {
		factor = "over 1000"
	}
	return []diag.Note{diag.Notef("with so few training rows, they score %s times lower than other normal rows; "+
		"add --loo to put all on one scale", factor)}
}
