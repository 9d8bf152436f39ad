package main

import (
	"errors"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/dataset"
	"github.com/tylerkit/tylerkit/internal/eval"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// An alarmReport writes how well each group's alarms match its labels, or at the
// end the means over trials.
type alarmReport struct {
	output[eval.Detection]
	labels   *dataset.Labels
	alarms   dataset.AlarmColumn
	anyEvent bool
}

func newAlarmReport(c *cli.Context, in *dataset.Input, r *roc) (report, error) {
	alarms, found := in.SelectAlarms()
	if !found {
		return nil, errors.New("the input has no column named alarm; add one with score --alpha")
	}
	in.Ignore = diag.ColumnRole // Alarms look like labels, but nothing is fitted to them.
	r.labels.Optional = true
	out := &alarmReport{output: newOutput[eval.Detection](c, in), labels: &r.labels, alarms: alarms}
	out.start("false_alarm_rate", "detection_rate", "precision", "f1", "events", "events_found", "median_delay")
	return out, nil
}

func (r *alarmReport) add(group *matio.Batch) error {
	raised, anomalous, err := r.labels.WithAlarms(group, r.alarms)
	if err != nil {
		return err
	}
	r.anyEvent = r.anyEvent || slices.Contains(anomalous, true)
	d := eval.JudgeAlarms(raised, anomalous)
	if r.trials.Repeated {
		r.trials.Add(group, d)
		return nil
	}
	r.context.Resultf("found %.0f of %.0f events", d.EventsFound, d.Events)
	return r.writeDetection(r.in.GroupKey(group), d, count)
}

func (r *alarmReport) finish() error {
	if r.labels.Positive != "" && !r.anyEvent {
		r.context.Notef("no label is %q, so every row counts as normal; check --positive", r.labels.Positive)
	}
	for _, set := range r.trials.Sets {
		if err := r.writeDetection(set.Key, eval.MeanDetection(set.Results), number); err != nil {
			return err
		}
		r.summarize("mean", set)
	}
	return nil
}

// writeDetection writes the numbers of events with tally, as they are whole only in a single trial.
func (r *alarmReport) writeDetection(key []matio.Vector, d eval.Detection, tally func(float64) matio.Vector) error {
	return r.write(key, number(d.FalseAlarmRate), number(d.DetectionRate), number(d.Precision), number(d.F1),
		tally(d.Events), tally(d.EventsFound), number(d.MedianDelay))
}
