package incident

import (
	"errors"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Stream finds the incidents in the output of score. It holds one open run for each group.
type Stream struct {
	// Schema is that of the incidents.
	Schema matio.Schema
	// Alarms and Incidents count what has been read and what has ended.
	Alarms, Incidents int

	rules    Rules
	columns  columns
	splitter *Splitter
	groups   map[string]*group
	active   []*group // those that may have more rows, in the order in which they came
	found    []report
	notes    []diag.Note
}

type group struct {
	tracker
	key []matio.Vector
}

type report struct {
	run
	group *group
}

// NewStream prepares for a table that is read with ReadOptions. Its first batch
// must still be given to Add. missing holds more spellings of an empty cell.
func NewStream(rules Rules, schema matio.Schema, first *matio.Batch, missing []string) (*Stream, error) {
	splitter := NewSplitter(schema, first)
	c := splitter.columns
	if c.missing = missing; c.alarm.index < 0 {
		return nil, errors.New("the input has no column named alarm; pipe it through score --alpha 0.01 first")
	}
	s := &Stream{rules: rules, columns: c, splitter: splitter, groups: map[string]*group{}}
	splitter.endSample = s.closeGroups // The last incident of a trial need not wait.
	s.Schema.Columns = slices.Concat(c.groupColumns(schema, first),
		tabular.Columns(matio.Carried, "start", "end", "rows"), tabular.Columns(matio.Feature, "peak", "p_value"))
	if c.top.index >= 0 {
		s.Schema.Columns = append(s.Schema.Columns, matio.Column{Name: "top", Role: matio.Carried})
	}
	if c.score.index < 0 || c.pValue.index < 0 {
		s.notes = append(s.notes, diag.Notef("the input lacks score or p_value, so some cells stay empty; "+
			"score --alpha adds both, with alarm"))
	}
	return s, tabular.CheckNames(s.Schema.Columns)
}

// Add reads the next rows, and returns what they have decided, or nil. After an
// error it still returns what the rows before the faulty one decided.
func (s *Stream) Add(b *matio.Batch) (*matio.Batch, error) {
	err := s.splitter.EachRun(b, func(key string, lo, hi int) error {
		g := s.enter(key, b, lo)
		for row := lo; row < hi; row++ {
			switch a, raised, err := s.columns.read(b, row); {
			case err != nil:
				return err
			case raised:
				s.Alarms++
				g.addAlarm(a)
			default:
				g.addQuiet()
			}
		}
		return nil
	})
	return s.takeFound(), err
}

// Finish ends the open runs, and returns those that are incidents, or nil.
func (s *Stream) Finish() *matio.Batch {
	s.closeGroups()
	return s.takeFound()
}

// Notes returns the notes that have come up since the last call.
func (s *Stream) Notes() (notes []diag.Note) {
	notes, s.notes = append(s.notes, s.splitter.Notes()...), nil
	return notes
}

// enter returns a row's group.
func (s *Stream) enter(key string, b *matio.Batch, row int) *group {
	g := s.groups[key]
	if g == nil {
		g = &group{key: tabular.Repeat(pick(b.Slice(row, row+1), s.columns.groups), 1)}
		g.tracker = tracker{Rules: s.rules, report: func(r run) { s.found = append(s.found, report{r, g}) }}
		s.groups[key], s.active = g, append(s.active, g)
	}
	return g
}

func (s *Stream) closeGroups() {
	for _, g := range s.active {
		g.endRun()
	}
	s.active = nil
}

// takeFound returns the reports since the last call as rows of Schema, or nil.
func (s *Stream) takeFound() *matio.Batch {
	n := len(s.found)
	if n == 0 {
		return nil
	}
	b := &matio.Batch{Features: mat.NewDense(n, 2, nil)}
	for k := range s.columns.groups {
		cells := make([]matio.Vector, n)
		for i, r := range s.found {
			cells[i] = r.group.key[k]
		}
		b.Carried = append(b.Carried, matio.Concat(cells...))
	}
	starts, ends, tops, rows := make([]string, n), make([]string, n), make([]string, n), make([]int64, n)
	for i, r := range s.found {
		if s.columns.time < 0 {
			r.start, r.end = strconv.Itoa(r.firstRow), strconv.Itoa(r.lastRow)
		}
		if r.ended {
			ends[i] = r.end
			s.Incidents++
		}
		starts[i], tops[i], rows[i] = r.start, r.peak.top, int64(r.lastRow-r.firstRow+1)
		b.Features.SetRow(i, []float64{r.peak.score, r.peak.pValue})
	}
	b.Carried = append(b.Carried, matio.Strings(starts), matio.Strings(ends), matio.Ints(rows))
	if s.columns.top.index >= 0 {
		b.Carried = append(b.Carried, matio.Strings(tops))
	}
	s.found = s.found[:0]
	return b
}
