package incident

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// ReadOptions returns the options with which a Stream's input must be read. Every
// column is carried, since a feature could be neither empty nor text, as top may be.
func ReadOptions(options matio.Options) matio.Options {
	options.Keep, options.Interleave = []string{"*"}, true
	return options
}

// A column is a name and an index in Batch.Carried, which is -1 if the input lacks it.
type column struct {
	name  string
	index int
}

// columns say where a Stream finds what it reads.
type columns struct {
	alarm, score, pValue, top column
	time                      int
	groups                    []int
	samples                   []int    // those of groups that cannot interleave
	missing                   []string // more spellings of an empty cell
}

// sampleNames are the group columns that commands add. Each of their groups is written whole.
var sampleNames = []string{"_trial", "_n", "_estimator"}

func findColumns(schema matio.Schema, first *matio.Batch) columns {
	carried := schema.Carried()
	c := columns{
		alarm: find(carried, "alarm"), score: find(carried, "score"), pValue: find(carried, "p_value"),
		top: find(carried, "top"), time: tabular.TimeColumn(schema, first),
	}
	for i, column := range carried {
		if column.Role == matio.Group {
			c.groups = append(c.groups, i)
		}
		if slices.Contains(sampleNames, column.Name) {
			c.samples = append(c.samples, i)
		}
	}
	return c
}

// find looks for one of score's columns. Carrying puts a _ before its name, and a
// further one if the log had a column of that name too, which score has kept.
func find(carried []matio.Column, name string) column {
	found, longest := column{name, -1}, 0
	for i, c := range carried {
		if bareName(c) == name && len(c.Name) > longest && c.Role != matio.Group {
			found.index, longest = i, len(c.Name)
		}
	}
	return found
}

func bareName(c matio.Column) string { return strings.TrimLeft(c.Name, "_") }

// groupColumns returns the output's first columns. As in other commands, one from
// --by has a leading _ only if it would otherwise be taken for a feature.
func (c *columns) groupColumns(schema matio.Schema, first *matio.Batch) []matio.Column {
	groups := tabular.GroupColumns(schema)
	for k, i := range c.groups {
		if _, isNumber := first.Carried[i].Float(0); !isNumber && !slices.Contains(c.samples, i) {
			groups[k].Name = bareName(groups[k])
		}
	}
	return groups
}

func (c *columns) isEmpty(text string) bool { return text == "" || slices.Contains(c.missing, text) }

// raised reports whether a row's alarm cell is set.
func (c *columns) raised(b *matio.Batch, row int) (bool, error) {
	cells := b.Carried[c.alarm.index]
	if x, ok := cells.Float(row); ok && (x == 0 || x == 1) {
		return x == 1, nil
	}
	switch text := strings.TrimSpace(cells.Text(row)); {
	case strings.EqualFold(text, "true"):
		return true, nil
	case strings.EqualFold(text, "false") || c.isEmpty(text):
		return false, nil
	default:
		return false, b.ErrorAt(row, c.alarm.name, fmt.Errorf("%.40q is not 0, 1, true or false; "+
			"correct it, or name it with --na-values if it marks a missing cell", text))
	}
}

// number returns a cell, or NaN if it is empty or its column is absent.
func (c *columns) number(b *matio.Batch, from column, row int) (float64, error) {
	if from.index < 0 {
		return math.NaN(), nil
	}
	text := strings.TrimSpace(b.Carried[from.index].Text(row))
	if c.isEmpty(text) {
		return math.NaN(), nil
	}
	x, ok := b.Carried[from.index].Float(row)
	if !ok {
		return 0, b.ErrorAt(row, from.name, fmt.Errorf("%.40q is not a number; correct it, or give --decimal", text))
	}
	return x, nil
}

// read returns a row's alarm, or false if the row is quiet. A row with an empty score is quiet.
func (c *columns) read(b *matio.Batch, row int) (a alarm, raised bool, err error) {
	if raised, err = c.raised(b, row); !raised {
		return a, false, err
	}
	if a.score, err = c.number(b, c.score, row); err != nil || c.score.index >= 0 && math.IsNaN(a.score) {
		return a, false, err
	}
	if c.time >= 0 {
		a.time = b.Carried[c.time].Text(row)
	}
	if c.top.index >= 0 {
		a.top = b.Carried[c.top.index].Text(row)
	}
	a.pValue, err = c.number(b, c.pValue, row)
	return a, err == nil, err
}

func pick(b *matio.Batch, indices []int) []matio.Vector {
	vectors := make([]matio.Vector, len(indices))
	for k, i := range indices {
		vectors[k] = b.Carried[i]
	}
	return vectors
}
