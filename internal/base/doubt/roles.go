package doubt

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/words"
)

// Roles looks for features that are probably counters, times or labels, and for
// carried columns that are probably features.
type Roles struct {
	names      []string
	candidates []candidate
	carried    carriedByName
	rows       int
	done       bool
}

// A candidate is a feature that may still turn out to be something else.
type candidate struct {
	feature int
	course
}

// A course sums up the values of a column, and its steps within groups.
type course struct {
	values, rises, falls int
	low, high, last      float64
	leastStep, mostStep  float64
	fractional, hasZero  bool
	form                 numberForm // of all values
}

func (c *course) add(x float64, startsGroup bool) {
	if math.IsNaN(x) {
		c.last = x
		return
	}
	if c.values == 0 {
		c.low, c.high, c.leastStep, c.mostStep, c.form = x, x, math.Inf(1), math.Inf(-1), formOf(x)
	} else if step := x - c.last; !startsGroup && !math.IsNaN(step) {
		c.leastStep, c.mostStep = min(c.leastStep, step), max(c.mostStep, step)
		if step > 0 {
			c.rises++
		} else if step < 0 {
			c.falls++
		}
	}
	if c.form != noDate && c.form != formOf(x) {
		c.form = noDate
	}
	c.fractional = c.fractional || x != math.Trunc(x)
	c.values, c.low, c.high, c.last = c.values+1, min(c.low, x), max(c.high, x), x
	c.hasZero = c.hasZero || x == 0
}

func (c *course) isSorted() bool { return c.rises == 0 || c.falls == 0 }

// isSteady reports whether the column rises by steps that differ by at most this factor.
func (c *course) isSteady(factor float64) bool {
	return c.rises > 1 && c.leastStep > 0 && c.mostStep <= factor*c.leastStep
}

// mayBeLabel reports whether all values are 0 and 1, 1 and 2, or -1 and 1.
func (c *course) mayBeLabel() bool {
	return !c.fractional && (c.low >= 0 && c.high <= 1 || c.low >= 1 && c.high <= 2 ||
		c.low >= -1 && c.high <= 1 && !c.hasZero)
}

func (c *course) isOpen() bool { return c.isSorted() || c.form != noDate || c.mayBeLabel() }

// NewRoles returns the check for a table. It passes over the features that have no name.
func NewRoles(t Table) *Roles {
	return &Roles{names: t.Features, carried: carriedByName{columns: t.Carried}}
}

// Watch implements Check.
func (r *Roles) Watch(b Batch) {
	if r.done {
		return
	}
	r.carried.watch(b)
	open := r.candidates[:0]
	follow := func(c candidate) {
		for i := 0; i < min(b.len(), rowsBeforeNote-r.rows) && c.isOpen(); i++ {
			c.add(b.Features.At(i, c.feature), i == 0 && b.StartsGroup)
		}
		if c.isOpen() {
			open = append(open, c)
		}
	}
	for _, c := range r.candidates {
		follow(c)
	}
	if r.rows == 0 && len(r.names) > 1 {
		for j, name := range r.names {
			if name != "" && name != "alarm" { // score adds that column of 0 and 1 itself.
				follow(candidate{feature: j})
			}
		}
	}
	r.candidates, r.rows = open, r.rows+b.len()
}

const (
	counterFinding = "there is a row counter in "
	// Fewer rows than this show a pattern by chance, and fewer than manyRows a rough one.
	fewestRoleRows, manyRows = 6, 30
)

// finding returns the start of a phrase that says what the feature looks like, or "".
func (c *course) finding(name string) string {
	switch enough := c.values >= fewestRoleRows; {
	case c.low == c.high:
	case enough && c.mayBeLabel():
		return fmt.Sprintf("there are only %d and %d in ", int(c.low), int(c.high))
	case enough && c.leastStep == 1 && c.mostStep == 1:
		return counterFinding
	case c.looksLikeDates(name):
		return "there seem to be dates in "
	case c.isLabVIEWTime(name) || enough && (c.isSteady(1.01) || c.values >= manyRows && c.isSteady(2) ||
		c.falls == 0 && hasWord(name, timeWords)):
		return "there is a steady rise, as of a time, in "
	}
	return ""
}

// isLabVIEWTime reports whether a column has the name that LabVIEW gives to times, and rises.
func (c *course) isLabVIEWTime(name string) bool {
	return strings.HasPrefix(name, "X_Value") && c.rises > 1 && c.falls == 0
}

// looksLikeDates asks for more evidence the more easily a measurement could have the same form.
func (c *course) looksLikeDates(name string) bool {
	enough, longestStep := c.values >= fewestRoleRows, max(c.mostStep, -c.leastStep)
	switch {
	case c.form == noDate:
		return false
	case hasWord(name, timeWords):
		return c.form >= monthNumber || c.isSorted() || strings.HasSuffix(strings.ToLower(name), "date") ||
			strings.EqualFold(name, "year")
	case c.form == dayNumber:
		return enough || c.values > 2 && c.isSorted() && longestStep < 1e4
	case !enough || !c.isSorted():
		return false
	case c.form == yearNumber:
		return longestStep == 1
	case c.form == serialNumber:
		return !c.fractional && longestStep <= 31
	}
	return c.form == monthNumber || longestStep < c.low/500 // For a Unix time that is over a month.
}

// Notes implements Check. A square table is taken for a matrix, unless it holds times.
func (r *Roles) Notes(final bool) []diag.Note {
	if r.done || !final && r.rows < rowsBeforeNote {
		return nil
	}
	r.done = true
	var findings []string
	columns, mayBeLabel := map[string][]string{}, false
	for _, c := range r.candidates {
		name := r.names[c.feature]
		finding := c.finding(name)
		switch {
		case finding == "" || r.rows == len(r.names) && c.form < monthNumber && !c.isLabVIEWTime(name):
			continue
		case columns[finding] != nil:
		case finding == counterFinding:
			findings = slices.Insert(findings, 0, finding)
		default:
			findings = append(findings, finding)
		}
		columns[finding] = append(columns[finding], name)
		mayBeLabel = mayBeLabel || finding == findings[0] && (finding == counterFinding || c.mayBeLabel())
	}
	notes := r.carried.notes()
	if findings == nil {
		return notes
	}
	first := columns[findings[0]][0]
	remedy := "--keep " + first
	if mayBeLabel {
		remedy += " or --label " + first
	}
	for i, finding := range findings {
		findings[i] += words.List(columns[finding])
	}
	text := strings.Join(findings, ", and ") + "; if that is not a feature, carry it with " + remedy
	return append(notes, diag.Note{Kind: diag.ColumnRole, Text: text})
}
