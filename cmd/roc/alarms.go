package main

import (
	"errors"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/dataset"
	"github.com/tylerkit/tylerkit/internal/eval"
	"github.com/tylerkit/tylerkit/internal/incident"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// An alarmReport writes how well each group's alarms match its labels, or the means
// over trials. It waits for the end of the input, as groups may interleave.
type alarmReport struct {
	output[eval.Detection]
	labels   *dataset.Labels
	alarms   dataset.AlarmColumn
	splitter *incident.Splitter
	byKey    map[string]*history
	groups   []*history // in the order in which they first came
}

// A history is the alarms and the labels of one group's rows.
type history struct {
	firstRow          *matio.Batch
	raised, anomalous []bool
}

func newAlarmReport(c *cli.Context, in *dataset.Input, r *roc) (report, error) {
	alarms, found := in.SelectAlarms()
	if !found {
		return nil, errors.New("the input has no column named alarm; add one with score --alpha")
	}
	if in.Schema().Complex != matio.NotComplex {
		return nil, diag.Usagef("the alarms or scores are complex numbers; add real ones with score --alpha")
	}
	in.Ignore = diag.ColumnRole // Alarms look like labels, but nothing is fitted to them.
	r.labels.Optional = true
	out := &alarmReport{output: newOutput[eval.Detection](c, in), labels: &r.labels, alarms: alarms}
	out.start("false_alarm_rate", "detection_rate", "precision", "f1", "events", "events_found", "median_delay")
	return out, nil
}

// add takes the next rows, which may be of several groups.
func (r *alarmReport) add(b *matio.Batch) error {
	if r.splitter == nil {
		r.splitter, r.byKey = incident.NewSplitter(r.in.Schema(), b), map[string]*history{}
	}
	err := r.splitter.EachRun(b, func(key string, lo, hi int) error {
		h := r.byKey[key]
		if h == nil {
			h = &history{firstRow: b.Take([]int{lo})}
			r.byKey[key], r.groups = h, append(r.groups, h)
		}
		raised, anomalous, err := r.labels.WithAlarms(b.Slice(lo, hi), r.alarms)
		h.raised, h.anomalous = append(h.raised, raised...), append(h.anomalous, anomalous...)
		return err
	})
	r.context.Notes(r.splitter.Notes())
	return err
}

func (r *alarmReport) judge(h *history) error {
	group, d := h.firstRow, eval.JudgeAlarms(h.raised, h.anomalous)
	if r.trials.Repeated {
		r.trials.Add(group, d)
		return nil
	}
	r.context.Resultf("found %.0f of %.0f events", d.EventsFound, d.Events)
	return r.writeDetection(r.in.GroupKey(group), d, count)
}

func (r *alarmReport) finish() error {
	anyEvent := false
	for _, h := range r.groups {
		anyEvent = anyEvent || slices.Contains(h.anomalous, true)
		if err := r.judge(h); err != nil {
			return err
		}
	}
	if r.labels.Positive != "" && !anyEvent {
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
