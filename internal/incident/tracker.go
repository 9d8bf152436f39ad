// Package incident turns rows with alarms into incidents, as the rows arrive.
package incident

// Rules say which runs of alarms are incidents.
type Rules struct {
	// Gap is the most quiet rows that may lie between two alarms of one run.
	Gap int
	// MinAlarms is the fewest alarms that make a run an incident.
	MinAlarms int
	// Live also reports an incident, with no end, as soon as it has MinAlarms.
	Live bool
}

// An alarm is a row that raised one. Numbers that the input lacks are NaN.
type alarm struct {
	time, top     string
	score, pValue float64
}

// A run is alarms that are at most Rules.Gap rows apart.
type run struct {
	start, end        string
	firstRow, lastRow int
	alarms            int
	peak              alarm
	ended             bool
}

// A tracker follows the rows of one group.
type tracker struct {
	Rules
	report func(run)
	rows   int
	open   run // has no alarms between runs
}

func (t *tracker) addQuiet() {
	if t.rows++; t.open.alarms > 0 && t.rows-t.open.lastRow > t.Gap {
		t.endRun()
	}
}

func (t *tracker) addAlarm(a alarm) {
	t.rows++
	r := &t.open
	if r.alarms == 0 {
		r.start, r.firstRow, r.peak = a.time, t.rows, a
	} else if a.score > r.peak.score {
		r.peak = a
	}
	r.end, r.lastRow = a.time, t.rows
	if r.alarms++; t.Live && r.alarms == t.MinAlarms {
		t.report(*r)
	}
}

func (t *tracker) endRun() {
	if t.open.alarms >= t.MinAlarms {
		t.open.ended = true
		t.report(t.open)
	}
	t.open = run{}
}
