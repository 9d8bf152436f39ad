package model

import (
	"fmt"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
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

	Features   []string
	Thresholds bool
	// Fit makes one fit. It is called from several goroutines.
	Fit      func(fit.Spec, *fit.Rows) (*fit.Fit, error)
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
	if t.Fits() == 1 {
		return t.trial(spec, rows, 0)
	}
	return func() error {
		var queue parallel.Queue
		for i := range t.Fits() {
			t.Progress(i, t.Fits(), "fits")
			err := queue.Go(func() (func() error, error) { return t.trial(spec, rows, i) })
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
func (t *Trainer) trial(spec fit.Spec, rows *fit.Rows, i int) (deliver func() error, err error) {
	trial := 1 + i%max(1, t.Trials)
	spec.Estimator = t.Estimators[i/max(1, t.Trials)]
	var groups []matio.Vector
	if len(t.Estimators) > 1 {
		groups = append(groups, matio.Strings([]string{spec.Estimator.Name}))
	}
	if t.Trials > 0 {
		groups = append(groups, matio.Ints([]int64{int64(trial)}))
	}
	m, score, err := t.train(spec, rows, trial, groups)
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
		if err := t.Save(m, rows.Batch); err != nil {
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

// A batchScorer scores a batch that starts at this row of its group.
type batchScorer func(first int, batch *matio.Batch) (Scored, error)

func (t *Trainer) train(spec fit.Spec, rows *fit.Rows, trial int, groups []matio.Vector) (*Model, batchScorer, error) {
	set, err := t.Selection.choose(rows, trial)
	if err != nil {
		return nil, nil, err
	}
	result, err := t.Fit(spec, set.Rows)
	if err != nil {
		return nil, nil, err
	}
	var notes []diag.Note
	mixedScales := set.N < rows.N && !t.LeaveOut // Training rows score lower than the others.
	if ratio := result.LeftOut(1); ratio > 1.5 && mixedScales && t.Fits() == 1 && t.Scorer.Alpha == 0 {
		notes = append(notes, diag.Notef("with so few training rows, they score about %.1f times lower than other normal rows; add --loo to put all on one scale", ratio))
	}
	leftOut := leftOutScorer(result)
	m, err := newModel(result, leftOut, t.Features, t.Thresholds)
	return m, func(first int, batch *matio.Batch) (Scored, error) {
		scores, err := m.Scores(batch.Features)
		if err != nil {
			return Scored{}, fit.Explain(err)
		}
		for i := 0; t.LeaveOut && i < len(scores); i++ {
			if place, trained := set.place(first + i); trained {
				scores[i] = leftOut(place, scores[i])
			}
		}
		scored, err := t.Scorer.results(m, batch, batch.Features, scores, groups)
		scored.Notes = slices.Concat(notes, scored.Notes)
		return scored, err
	}, err
}
