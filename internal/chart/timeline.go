package chart

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// timeColumn returns the column that says when each row was taken, or nil. It knows fewer
// columns than tabular.TimeColumn, which would change the kind and the axis of users' existing
// charts: that takes a data frame's index for the time, and prefers a date to a time of day.
func (t *Table) timeColumn() *column {
	if t.holdsIncidents() {
		return t.find("start")
	}
	return t.find("time", "timestamp", "datetime", "date")
}

// clock returns the column that places rows on a time axis: the time, or else the end of a rolling fit.
func (t *Table) clock() *column {
	if window := t.find("window"); t.timeColumn() == nil && window != nil && window.Name == "_window" {
		return window
	}
	return t.timeColumn()
}

// timeline draws the score, or else the features, over time. A few features get
// a panel each, as their units may differ; many share one.
func (b *builder) timeline() error {
	if !slices.ContainsFunc(b.tables, func(t *Table) bool { return !t.holdsIncidents() }) {
		b.incidents()
		return nil
	}
	parts := split(b.tables, "")
	times, x := timeAxis(parts)
	byName := map[string]*panel{}
	shared := slices.ContainsFunc(parts, func(p part) bool { return len(p.measures()) > maxSignals })
	for i, part := range parts {
		shaded, measures := labelledStretches(times[i], b.anomalies(part)), part.measures()
		for j, c := range measures {
			s := series{name: part.name, mark: thinLine, style: i, x: times[i], y: c.at(part.rows)}
			if len(s.x) == 1 {
				s.mark = markers
			}
			label := c.Name
			if shared {
				label = fmt.Sprintf("value (%d features)", len(b.tables[0].measures()))
			}
			if shared && len(parts) == 1 {
				s.style = j
			}
			p := byName[label]
			if p == nil {
				p = &panel{x: x, y: axis{label: label}}
				byName[label], b.panels = p, append(b.panels, p)
			}
			s.shaded = shaded
			p.series = append(p.series, s)
			if alarm := part.find("alarm"); alarm != nil && c == part.find("score") {
				cells := alarm.cells().Take(part.rows)
				raised := alarms(s, cells, len(parts))
				p.series = append(p.series, raised)
				if line, known := threshold(s, raised, cells); known {
					line.tinted = len(parts) > 1
					p.series = append(p.series, line)
				}
			}
		}
	}
	b.title, b.stacked = "Signals over time", true
	if score := b.tables[0].find("score"); score != nil && byName[score.Name] != nil {
		b.title = "Score over time"
		byName[score.Name].y.log = spansDecades(byName[score.Name].series, 100)
	}
	return nil
}

// alarms returns the points of a score at which an alarm was raised.
func alarms(score series, cells matio.Vector, style int) series {
	raised := spelled(cells, "1", "true", "True", "TRUE")
	return series{
		name: "alarm", mark: dots, style: style, annotates: true,
		x: pick(score.x, raised, true), y: pick(score.y, raised, true),
	}
}

// threshold returns a line between the highest quiet score and the lowest that raised
// an alarm. It is not known if either is lacking, or if the two overlap.
func threshold(score, raised series, cells matio.Vector) (line series, known bool) {
	var quiet, alarmed extent
	quiet.add(false, pick(score.y, spelled(cells, "0", "false", "False", "FALSE"), true)...)
	alarmed.add(false, raised.y...)
	if !quiet.any || !alarmed.any || quiet.max >= alarmed.min {
		return series{}, false
	}
	level := quiet.max/2 + alarmed.min/2
	return series{
		name: "threshold", mark: guide, style: score.style, annotates: true,
		x: []float64{score.x[0], score.x[len(score.x)-1]}, y: []float64{level, level},
	}, true
}

// spelled reports for each cell whether it is one of the words.
func spelled(cells matio.Vector, words ...string) []bool {
	matches := make([]bool, cells.Len())
	for i := range matches {
		matches[i] = slices.Contains(words, cells.Text(i))
	}
	return matches
}

// timeAxis returns the x of each part's rows. If the times are numbers or ISO
// dates and never decrease, x is the time, so that gaps show. Otherwise x is the
// row's number.
func timeAxis(parts []part) ([][]float64, axis) {
	times := make([][]float64, len(parts))
	placeBy := func(place func(part) []float64) bool {
		for i, p := range parts {
			times[i] = place(p)
			if times[i] == nil || slices.ContainsFunc(times[i], math.IsNaN) || !slices.IsSorted(times[i]) {
				return false
			}
		}
		return true
	}
	timeColumn := parts[0].clock()
	if placeBy(func(p part) []float64 { return p.clock().at(p.rows) }) {
		return times, axis{label: timeColumn.bareName()}
	}
	if placeBy(func(p part) []float64 { return p.clock().seconds(p.rows) }) {
		return times, axis{label: timeColumn.bareName(), dates: true}
	}

	placeBy(func(p part) []float64 {
		numbers := make([]float64, len(p.rows))
		for i := range numbers {
			numbers[i] = float64(i + 1)
		}
		return numbers
	})
	x := axis{label: "row", integer: true}
	if rows := parts[0].rows; timeColumn != nil && len(parts) == 1 {
		x.label = timeColumn.bareName()
		x.name = func(i int) string {
			if i < 1 || i > len(rows) {
				return ""
			}
			return timeColumn.cells().Text(rows[i-1])
		}
	}
	return times, x
}

// seconds reads ISO dates as seconds since 1970, in the first one's time zone.
// It returns nil if a cell is something else.
func (c *column) seconds(rows []int) []float64 {
	if c == nil {
		return nil
	}
	cells := c.cells()
	for _, layout := range []string{
		time.DateOnly, time.DateTime, "2006-01-02T15:04:05", time.RFC3339,
		"2006-01-02 15:04:05Z07:00", "2006-01-02 15:04",
	} {
		first, err := time.Parse(layout, cells.Text(rows[0]))
		if err != nil {
			continue
		}
		_, offset := first.Zone()
		seconds := make([]float64, len(rows))
		for i, row := range rows {
			t, err := time.Parse(layout, cells.Text(row))
			if err != nil {
				return nil
			}
			seconds[i] = float64(t.Unix()+int64(offset)) + float64(t.Nanosecond())/1e9
		}
		return seconds
	}
	return nil
}

// dateTicks calls add at round dates or times of day, about step seconds apart.
func dateTicks(from, to, step float64, add func(seconds float64, label string)) {
	const day, month = 86400, 30.4 * 86400
	start := time.Unix(int64(from), 0).UTC()
	if step > 14*day {
		months, layout := 12*int(max(1, roundStep(step/month/12))), "2006"
		for _, few := range []int{6, 3, 2, 1} {
			if float64(few)*month >= step {
				months, layout = few, "2006-01"
			}
		}
		first := time.Date(start.Year()-start.Year()%max(months/12, 1), 1, 1, 0, 0, 0, 0, time.UTC)
		for t := first; float64(t.Unix()) <= to; t = t.AddDate(0, months, 0) {
			add(float64(t.Unix()), t.Format(layout))
		}
		return
	}
	steps := []float64{
		1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 3 * 3600, 6 * 3600, 12 * 3600,
		day, 2 * day, 7 * day, 14 * day,
	}
	at, _ := slices.BinarySearch(steps, step)
	step = steps[at]
	lastDate := ""
	for v := math.Ceil(from/step) * step; v <= to; v += step {
		t := time.Unix(int64(v), 0).UTC()
		label := t.Format("15:04")
		if step < 60 {
			label = t.Format(time.TimeOnly)
		}
		if date := t.Format(time.DateOnly); step >= day {
			label = date
		} else if date != lastDate {
			label, lastDate = date+" "+label, date
		}
		add(v, label)
	}
}

// labelledStretches returns the runs of anomalous rows, each reaching halfway to
// the normal rows beside it.
func labelledStretches(times []float64, anomalous []bool) (spans []span) {
	for i, is := range anomalous {
		if !is {
			continue
		}
		if i == 0 || !anomalous[i-1] {
			spans = append(spans, span{from: times[max(i-1, 0)]/2 + times[i]/2})
		}
		spans[len(spans)-1].to = times[i]/2 + times[min(i+1, len(times)-1)]/2
	}
	return spans
}
