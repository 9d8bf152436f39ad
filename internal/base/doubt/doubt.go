// Package doubt looks for data that give a plausible but wrong result: codes for
// missing values, stale columns, rows out of time order, and columns in the wrong
// role. Its checks change nothing, skip missing cells, and speak only through notes.
package doubt

import (
	"cmp"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
)

// A Check watches the batches of one table, in order.
type Check interface {
	// Watch looks at the next rows, and keeps none of their memory.
	Watch(Batch)
	// Notes returns the findings that are settled and have not been returned yet.
	// With final set, it also judges what would otherwise wait for more rows.
	Notes(final bool) []diag.Note
}

// A Table names the columns of its batches.
type Table struct {
	Features []string
	Carried  []Column
	// Complex says that each two features are the parts of one, whose name they both have.
	Complex bool
	// Binary says that the cells need no parsing, so that a look at each would slow the command.
	Binary bool
}

// A Column is a carried column.
type Column struct {
	Name string
	// Group says that each of the column's values has a series of its own.
	Group bool
	// ByName says that the column holds numbers, and is carried only because of its name.
	ByName bool
}

// Cells are the values of a carried column.
type Cells interface {
	Text(row int) string
	Float(row int) (float64, bool)
}

// A Batch is one or more rows of a table that has features.
type Batch struct {
	Features    *mat.Dense
	Carried     []Cells
	StartsGroup bool
}

// NewBatch returns a Batch, for carried columns of any one type.
func NewBatch[C Cells](features *mat.Dense, carried []C, startsGroup bool) Batch {
	b := Batch{Features: features, Carried: make([]Cells, len(carried)), StartsGroup: startsGroup}
	for i, cells := range carried {
		b.Carried[i] = cells
	}
	return b
}

func (b Batch) len() int { return b.Features.RawMatrix().Rows }

// inGroup returns a phrase such as " where site=north", or "" for a table without groups.
func (t Table) inGroup(b Batch, row int) string {
	var parts []string
	for i, column := range t.Carried {
		if column.Group {
			parts = append(parts, column.Name+"="+b.Carried[i].Text(row))
		}
	}
	if parts == nil {
		return ""
	}
	return " where " + strings.Join(parts, ", ")
}

const (
	// rowsBeforeNote is where an endless stream gets the notes that wait for the end.
	rowsBeforeNote = 100_000
	// mostFeatures bounds the checks that keep a state for each feature to the first so many.
	mostFeatures = 1 << 13
)

// A sampler picks the first rows of a series, and then rows at a growing distance, so
// that their number grows with the logarithm of its length. Batches do not affect it.
type sampler struct {
	// The first dense rows are all picked. From there on, row i is followed by row i + 1 + i/thinning.
	dense, thinning int
	// mostSkipped, if set, bounds the rows between two picks.
	mostSkipped      int
	seen, last, next int
}

// each calls do with the picked rows among the next n, and their distance from the pick before.
func (s *sampler) each(n int, do func(row, distance int)) {
	for s.next < s.seen+n {
		do(s.next-s.seen, max(1, s.next-s.last))
		if s.last, s.next = s.next, s.next+1; s.next >= s.dense {
			s.next += min(s.last/s.thinning, cmp.Or(s.mostSkipped, math.MaxInt))
		}
	}
	s.seen += n
}
