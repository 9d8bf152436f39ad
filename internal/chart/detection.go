package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tylerkit/tylerkit/internal/eval"
)

// alarmRates are the rates that roc --alarms prints, and alarmCounts its other columns.
var (
	alarmRates  = []string{"false_alarm_rate", "detection_rate", "precision", "f1"}
	rateNames   = []string{"false alarms", "detection", "precision", "F1"}
	alarmCounts = []string{"events", "events_found", "median_delay"}
)

// holdsPR reports whether the table is what roc --pr prints, with or without trials.
func (t *Table) holdsPR() bool {
	return t.has("recall", "precision") && (t.has("threshold") || t.has("precision_lo", "precision_hi"))
}

// holdsIncidents reports whether the table is what alarms prints.
func (t *Table) holdsIncidents() bool { return t.has("start", "end", "rows", "peak", "p_value") }

// incidents draws each incident's peak at its start. No line joins them, as the score was low in between.
func (b *builder) incidents() {
	parts := split(b.tables, "")
	starts, x := timeAxis(parts)
	p := &panel{x: x, y: axis{label: "peak score"}}
	for i, part := range parts {
		peaks := part.find("peak").at(part.rows)
		p.series = append(p.series, series{name: part.name, mark: markers, style: i, x: starts[i], y: peaks})
	}
	p.y.log = spansDecades(p.series, 100)
	b.title, b.panels = "Incidents", []*panel{p}
}

// checkRates refuses a rate outside [0, 1], such as a percentage.
func (t *Table) checkRates(names string, rates ...[]float64) error {
	for _, rate := range slices.Concat(rates...) {
		if !(rate >= 0 && rate <= 1+1e-9) {
			return fmt.Errorf("%s has a rate of %g; %s run from 0 to 1", t.name, rate, names)
		}
	}
	return nil
}

// precisionRecall draws a curve as steps, whose area is its average precision.
func (b *builder) precisionRecall() error {
	if err := b.requireColumns("roc --pr", "recall", "precision"); err != nil {
		return err
	}
	p := &panel{x: axis{label: "recall", max: 1, fixed: true}, y: axis{label: "precision", max: 1.02, fixed: true}}
	b.title, b.panels = "Precision and recall", []*panel{p}
	for i, part := range split(b.tables, "") {
		// Among points of one recall, the most precise has the highest threshold.
		recall, precision := part.find("recall"), part.find("precision")
		rows := part.sortedBy(precision)
		slices.Reverse(rows)
		part.rows = rows
		rows = part.sortedBy(recall)
		curve := eval.PRCurve{Recall: recall.at(rows), Precision: precision.at(rows)}
		if err := part.checkRates("recall and precision", curve.Recall, curve.Precision); err != nil {
			return err
		}
		s := series{name: part.name, style: i}
		if part.has("precision_lo", "precision_hi") {
			s.x = curve.Recall
			s.y, s.low, s.high = part.withInterval(precision, rows)
			b.title = "Mean precision, with its envelope over trials"
		} else {
			s.x, s.y = steps(curve.Recall, curve.Precision)
		}
		if s.low == nil && part.has("threshold") && curve.Recall[len(rows)-1] == 1 {
			s.name = part.qualified(fmt.Sprintf("average precision %.4f", curve.AveragePrecision()))
		}
		p.series = append(p.series, s)
	}
	return nil
}

// steps returns a path on which each y holds from the x before it, starting at 0.
func steps(x, y []float64) (pathX, pathY []float64) {
	from := 0.0
	for i, to := range x {
		if to > from {
			pathX, pathY = append(pathX, from), append(pathY, y[i])
		}
		pathX, pathY, from = append(pathX, to), append(pathY, y[i]), to
	}
	return pathX, pathY
}

// alarmSummary draws the rates of roc --alarms, and tells the events in the legend.
func (b *builder) alarmSummary() error {
	if err := b.requireColumns("roc --alarms", alarmRates...); err != nil {
		return err
	}
	var rates [][]float64 // a row of the table each
	var groups, legends []string
	for _, part := range split(b.tables, "") {
		for _, row := range part.rows {
			values := part.numbers(row, alarmRates)
			measured := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
			if err := part.checkRates("the rates of roc --alarms", measured); err != nil {
				return err
			}
			rates, groups = append(rates, values), append(groups, part.name)
			legends = append(legends, cmp.Or(part.describeEvents(row), part.name))
		}
	}
	// The margins keep a rate of 0 or 1 off the frame.
	p := &panel{x: namedAxis("", rateNames), y: axis{label: "rate", min: -0.04, max: 1.04, fixed: true}}
	b.title, b.panels = "Alarms against labels", []*panel{p}
	switch {
	case len(rates) == 1:
		b.title = "Alarms: " + strings.Join(withValues(rateNames, rates[0]), ", ")
	case len(rates) > len(palette) && !b.options.Panels:
		// The groups outnumber the colours, so they go along the axis instead.
		p.x, rates, legends = namedAxis("", groups), transpose(rates), rateNames
	}
	for i, values := range rates {
		s := series{name: legends[i], mark: markers, style: i}
		shift := 0.5 * ((float64(i)+0.5)/float64(len(rates)) - 0.5) // keeps equal rates apart
		if b.options.Panels {
			shift = 0
		}
		for at, value := range values {
			if !math.IsNaN(value) {
				s.x, s.y = append(s.x, float64(at)+shift), append(s.y, value)
			}
		}
		p.series = append(p.series, s)
	}
	return nil
}

// numbers returns a row's cells in the named columns: NaN where one is empty or absent.
func (t *Table) numbers(row int, names []string) []float64 {
	values := make([]float64, len(names))
	for i, name := range names {
		values[i] = math.NaN()
		if c := t.find(name); c != nil {
			values[i] = c.at([]int{row})[0]
		}
	}
	return values
}

// describeEvents puts a row's counts into words, or returns "" if it has none.
func (p part) describeEvents(row int) string {
	counts := p.numbers(row, alarmCounts)
	events, found, delay := counts[0], counts[1], counts[2]
	short := func(mean float64) string { return strconv.FormatFloat(math.Round(10*mean)/10, 'f', -1, 64) }
	switch {
	case math.IsNaN(events + found):
		return ""
	case events == 0:
		return p.qualified("no events")
	}
	noun := "events"
	if events == 1 {
		noun = "event"
	}
	text := fmt.Sprintf("%s of %s %s found", short(found), short(events), noun)
	if !math.IsNaN(delay) {
		text += ", median delay " + short(delay)
	}
	return p.qualified(text)
}

// withValues puts each value after its name, and a dash for one that was not measured.
func withValues(names []string, values []float64) []string {
	labels := make([]string, len(names))
	for i, name := range names {
		if labels[i] = name + " –"; !math.IsNaN(values[i]) {
			labels[i] = strings.TrimSpace(fmt.Sprintf("%s %.3g", name, values[i]))
		}
	}
	return labels
}

func transpose(rows [][]float64) [][]float64 {
	columns := make([][]float64, len(rows[0]))
	for _, row := range rows {
		for j, value := range row {
			columns[j] = append(columns[j], value)
		}
	}
	return columns
}
