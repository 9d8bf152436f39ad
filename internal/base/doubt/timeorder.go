package doubt

import (
	"math"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
)

// TimeOrder checks that the rows of each group are one series, oldest first. Groups
// may follow one another or interleave. It stops at its first finding.
type TimeOrder struct {
	// EitherWay is for work that gives the same result if the rows are newest first.
	EitherWay bool

	table    Table
	longOnly bool

	started, done bool
	source        timeSource
	keys          []key
	finerTime     bool // another column, such as hour, may divide the times further
	sampler       sampler
	sampled       int
	series        []*timeline
	byGroup       map[string]*timeline
	pending       []diag.Note
}

// NewTimeOrder returns the check for work that needs the rows in time order.
func NewTimeOrder(t Table) *TimeOrder { return &TimeOrder{table: t} }

// NewLongFormat returns the check for work in which the order does not matter. It
// speaks only of a table that has a row for each time and each value of some column.
func NewLongFormat(t Table) *TimeOrder { return &TimeOrder{table: t, longOnly: true} }

// A key is a column that may tell apart the series of a table in long format.
type key struct {
	name string
	text func(b Batch, row int) string
}

const (
	mostKeys, mostSeries = 6, 1024
	// denseRows exceeds the number of series in most long tables, so that a key is seen to recur.
	denseRows = 4096
	// stepsPerVerdict is how often a series is judged before its end, which a live one never reaches.
	stepsPerVerdict = 32
)

var (
	keyWords = []string{"id", "ticker", "symbol", "code", "permno", "gvkey", "sensor", "station", "site", "unit",
		"meter", "device", "channel", "store", "asset"}
	finerTimeWords = []string{"time", "hour", "hr", "minute", "min", "second", "sec", "ms", "millis", "period"}
	labelWords     = []string{"label", "anomaly", "outlier"}
)

func (o *TimeOrder) start(first Batch) {
	var found bool
	o.source, found = findTime(o.table.Carried, first)
	if o.started, o.done = true, !found; o.done {
		return
	}
	for i, column := range o.table.Carried {
		switch {
		case column.Group || i == o.source.column || i == o.source.clock || hasWord(column.Name, labelWords):
		case hasWord(column.Name, finerTimeWords):
			o.finerTime = true
		case !slices.Contains(indexNames, column.Name):
			o.keys = append(o.keys, key{column.Name, func(b Batch, row int) string { return b.Carried[i].Text(row) }})
		}
	}
	// A long table is narrow, so a numeric key is among its first features.
	for j, name := range o.table.Features[:min(len(o.table.Features), mostKeys)] {
		o.finerTime = o.finerTime || hasWord(name, finerTimeWords)
		if x := first.Features.At(0, j); x == math.Trunc(x) && hasWord(name, keyWords) {
			o.keys = append(o.keys, key{name, func(b Batch, row int) string { return spell(b.Features.At(row, j)) }})
		}
	}
	o.keys = o.keys[:min(len(o.keys), mostKeys)]
	o.done = o.longOnly && o.keys == nil
}

// Watch implements Check.
func (o *TimeOrder) Watch(b Batch) {
	if !o.started {
		o.start(b)
	}
	if o.done {
		return
	}
	if b.StartsGroup || o.byGroup == nil {
		o.judgeAll()
		o.series, o.byGroup, o.sampler = nil, map[string]*timeline{}, sampler{dense: denseRows, thinning: 128}
		if o.sampled >= denseRows { // The first groups have shown the layout, so a glance at the others will do.
			o.sampler = sampler{dense: 2, thinning: 1}
		} else if o.keys == nil {
			o.sampler.dense = o.sampler.thinning
		}
	}
	o.sampler.each(b.len(), func(row, distance int) {
		if o.sampled++; !o.done {
			o.watchRow(b, row, distance)
		}
	})
}

func (o *TimeOrder) watchRow(b Batch, row, distance int) {
	now, text, ok := o.source.at(b, row)
	if !ok || now.hasClock && !now.hasDate && distance > 1 { // Skipped rows may span any number of days.
		return
	}
	group := o.table.inGroup(b, row)
	line := o.byGroup[group]
	if line == nil {
		if len(o.series) == mostSeries {
			return
		}
		line = &timeline{group: group}
		o.byGroup[group], o.series = line, append(o.series, line)
	}
	var values keyValues
	for k, key := range o.keys {
		values[k] = key.text(b, row)
	}
	if line.add(now, text, values); line.rows%stepsPerVerdict == 0 {
		o.judge(line, line.rows >= denseRows)
	}
}

func (o *TimeOrder) judgeAll() {
	for _, line := range o.series {
		o.judge(line, true)
	}
}

// judge gives notes only if every reading of the dates calls for one. They are those of
// the reading under which the rows are most nearly sorted.
func (o *TimeOrder) judge(line *timeline, final bool) {
	var best []diag.Note
	fewestTurns := math.MaxInt
	for r := range line.byReading {
		steps := &line.byReading[r]
		if steps.unfit || o.done {
			continue
		}
		notes := o.findings(line, steps, final)
		if notes == nil {
			return
		}
		if turns := min(steps.count[rise], steps.count[fall]); turns < fewestTurns {
			best, fewestTurns = notes, turns
		}
	}
	if best != nil {
		o.pending, o.done = best, true
	}
}

func (o *TimeOrder) findings(line *timeline, s *steps, final bool) (notes []diag.Note) {
	name := o.source.name
	k, how := s.longFormatKey(len(o.keys), line.recurs)
	if k >= 0 {
		harm := "one series is compared with another"
		if o.longOnly {
			harm = "its series are pooled"
		}
		notes = append(notes, diag.Notef("%s %s for each %s%s, so the table is in long format and %s; "+
			"reshape it to a column for each %[3]s (pivot in pandas, reshape in Miller), "+
			"or keep each one's rows together and use --by %[6]s",
			name, how, o.keys[k].name, line.group, harm, strings.TrimPrefix(o.keys[k].name, "_")))
	}
	onlyDates := line.last.hasDate && !line.last.hasClock && !o.finerTime
	switch {
	case o.longOnly:
	case s.runsBackward(k >= 0) && o.EitherWay:
	case s.runsBackward(k >= 0):
		notes = append(notes, diag.Notef("%s runs backward%s, so each row is compared with later ones; "+
			"sort the rows oldest first", name, line.group))
	case k >= 0:
	case s.setbackTo != "":
		notes = append(notes, diag.Notef("%s goes back from %s to %s%s, so times repeat or are out of order; "+
			"sort the rows oldest first, or use --by if there are several series",
			name, s.setbackFrom, s.setbackTo, line.group))
	case final && onlyDates && s.count[rise] > 0 && s.count[tie] >= s.count[rise]:
		notes = append(notes, diag.Notef("%s repeats in most rows%s; if they are of several series, "+
			"as in long format, reshape it to a column for each, or keep each one's rows together and use --by",
			name, line.group))
	}
	return notes
}

// Notes implements Check.
func (o *TimeOrder) Notes(final bool) (notes []diag.Note) {
	if final {
		o.judgeAll()
	}
	notes, o.pending = o.pending, nil
	return notes
}
