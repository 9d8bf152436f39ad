package chart

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A part is the rows of one group of one table: one curve, or one heat map.
type part struct {
	*Table
	name string
	rows []int
}

// split returns the groups of all tables, named so that they can be told apart.
// The column named along is the x axis of a curve, so it does not define groups.
func split(tables []*Table, along string) []part {
	var parts []part
	count := map[string]int{}
	for _, t := range tables {
		for _, p := range t.groups(along) {
			parts = append(parts, p)
			count[p.name]++
		}
	}
	for i, p := range parts {
		switch {
		case len(tables) == 1:
		case p.name == "":
			parts[i].name = p.Table.name
		case count[p.name] > 1:
			parts[i].name = p.Table.name + ": " + p.name
		}
	}
	return parts
}

func (t *Table) groups(along string) []part {
	var keys []*column
	for _, c := range t.columns {
		if (c.Role == matio.Group || c.Role == matio.Carried && c.Name == "estimator") && c.bareName() != along {
			keys = append(keys, c)
		}
	}
	var parts []part
	index := map[string]int{}
	words := make([]string, len(keys))
	for row := range t.rows {
		for k, c := range keys {
			if words[k] = c.cells().Text(row); c.bareName() != "estimator" {
				words[k] = c.bareName() + "=" + words[k]
			}
		}
		name := strings.Join(words, ", ")
		at, seen := index[name]
		if !seen {
			at, index[name] = len(parts), len(parts)
			parts = append(parts, part{Table: t, name: name})
		}
		parts[at].rows = append(parts[at].rows, row)
	}
	return parts
}

// qualified puts the part's name, if it has one, before another.
func (p part) qualified(name string) string {
	if p.name == "" {
		return name
	}
	return p.name + ": " + name
}

// findGroups restores the role of the columns that an earlier stage's --by put
// before its results. Without it the curves of several sites would be drawn as one.
func (t *Table) findGroups() {
	var results *column
	isKey := func(c *column) bool {
		lengths := c.runs()
		return slices.Min(lengths) > 1 && len(lengths) > 1
	}
	isNamed := func(c *column) bool { return c.Name != "" }
	switch {
	case t.has("fpr", "tpr"):
		results = t.find("threshold", "fpr")
	case t.holdsPR():
		// A curve may be one point, so its key need not repeat.
		results = t.find("threshold", "recall")
		isKey = func(c *column) bool { return isNamed(c) && c.Role != matio.Feature }
	case t.has(alarmRates...):
		results, isKey = t.find(alarmRates[0]), isNamed
	case t.has("mse", "n"):
		results = t.find("mse")
	case t.estimate() != nil:
		results = cmp.Or(t.find("column"), t.estimate())
		isKey = isNamed
	default:
		t.findMatrices()
		return
	}
	for _, c := range t.columns {
		if c == results || c.Name == "tpr" {
			return
		}
		if isKey(c) {
			c.Role = matio.Group
		}
	}
}

// findMatrices makes the first column a group column, if grouping by it divides
// the other columns into matrices.
func (t *Table) findMatrices() {
	at := slices.IndexFunc(t.columns, func(c *column) bool { return c.Role != matio.Group })
	first := t.columns[at]
	role := first.Role
	first.Role = matio.Group
	p := len(t.features())
	if p < 2 || slices.ContainsFunc(first.runs(), func(n int) bool { return n%p != 0 }) || !t.holdsMatrices() {
		first.Role = role
	}
}

// runs returns the lengths of the runs of equal cells. It stops at a run of one.
func (c *column) runs() []int {
	cells := c.cells()
	lengths, last := []int{0}, cells.Text(0)
	for row := range cells.Len() {
		if text := cells.Text(row); text != last {
			if lengths[len(lengths)-1] == 1 {
				break
			}
			lengths, last = append(lengths, 0), text
		}
		lengths[len(lengths)-1]++
	}
	return lengths
}
