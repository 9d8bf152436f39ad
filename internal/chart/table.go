package chart

import (
	"math"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Table is all the rows of one input.
type Table struct {
	name    string
	columns []*column
	label   *column
	rows    int
}

type column struct {
	matio.Column
	values []float64      // NaN where a cell is not a number
	pieces []matio.Vector // of a carried column
}

// NewTable returns an empty table. Its name distinguishes it from others in a legend.
func NewTable(name string, schema matio.Schema) *Table {
	t := &Table{name: name}
	carried := 0
	for _, c := range schema.Columns {
		t.columns = append(t.columns, &column{Column: c})
		if c.Role != matio.Feature {
			if carried == schema.FindLabel() {
				t.label = t.columns[len(t.columns)-1]
			}
			carried++
		}
	}
	return t
}

// Append copies a batch's rows into the table.
func (t *Table) Append(batch *matio.Batch) {
	feature, carried := 0, 0
	for _, c := range t.columns {
		if c.Role != matio.Feature {
			c.pieces = append(c.pieces, batch.Carried[carried])
			carried++
			continue
		}
		for i := range batch.Len() {
			c.values = append(c.values, batch.Features.At(i, feature))
		}
		feature++
	}
	t.rows += batch.Len()
}

// find returns the first column with one of these names, or nil. It ignores
// letter case and a leading underscore.
func (t *Table) find(names ...string) *column {
	for _, name := range names {
		i := slices.IndexFunc(t.columns, func(c *column) bool { return strings.EqualFold(c.bareName(), name) })
		if i >= 0 {
			return t.columns[i]
		}
	}
	return nil
}

func (t *Table) has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return t.find(name) == nil })
}

func (t *Table) features() []*column {
	return slices.DeleteFunc(slices.Clone(t.columns), func(c *column) bool { return c.Role != matio.Feature })
}

// measures returns the columns worth drawing: the score alone if there is one, as
// its p-value and alarm follow from it, and otherwise all the features.
func (t *Table) measures() []*column {
	if score := t.find("score"); score != nil && score.Role == matio.Feature {
		return []*column{score}
	}
	return t.features()
}

func (c *column) bareName() string { return strings.TrimPrefix(c.Name, "_") }

func (c *column) cells() matio.Vector {
	if c.pieces == nil {
		return matio.Floats(c.values)
	}
	if len(c.pieces) > 1 {
		c.pieces = []matio.Vector{matio.Concat(c.pieces...)}
	}
	return c.pieces[0]
}

// at returns the numbers in these rows; a nil column has none.
func (c *column) at(rows []int) []float64 {
	if c == nil {
		return nil
	}
	cells := c.cells()
	values := make([]float64, len(rows))
	for i, row := range rows {
		if v, ok := cells.Float(row); ok && !math.IsInf(v, 0) {
			values[i] = v
		} else {
			values[i] = math.NaN()
		}
	}
	return values
}

func pick[T any](values []T, keep []bool, want bool) []T {
	var picked []T
	for i, v := range values {
		if keep[i] == want {
			picked = append(picked, v)
		}
	}
	return picked
}
