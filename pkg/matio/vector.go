package matio

import (
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A Vector holds the cells of one carried column, and is never changed. It
// keeps the type that it had in Arrow or Parquet.
type Vector struct{ cells table.Cells }

// Floats returns a Vector that uses values without copying them. NaN stands for a missing cell.
func Floats(values []float64) Vector { return Vector{table.NumberCells[float64](values)} }

// Ints returns a Vector that uses values without copying them.
func Ints(values []int64) Vector { return Vector{table.NumberCells[int64](values)} }

// Strings returns a Vector of a copy of values.
func Strings(values []string) Vector {
	t := table.NewTextCells(len(values))
	for _, value := range values {
		t.Data = append(t.Data, value...)
		t.EndCell()
	}
	return Vector{t}
}

// Concat joins one or more vectors. Those of different types become text.
func Concat(vectors ...Vector) Vector { return Vector{table.Concat(cellsOf(vectors)...)} }

func cellsOf(vectors []Vector) []table.Cells {
	cells := make([]table.Cells, len(vectors))
	for i, v := range vectors {
		cells[i] = v.cells
	}
	return cells
}

// Len returns the number of cells.
func (v Vector) Len() int {
	if v.cells == nil {
		return 0
	}
	return v.cells.Len()
}

// Text returns cell i as it is written in CSV, before quoting. A null is empty.
func (v Vector) Text(i int) string { return string(v.cells.AppendText(nil, i)) }

// Float returns cell i as a number, and whether it is one. A missing cell is not.
func (v Vector) Float(i int) (float64, bool) { return v.cells.Float(i) }

// Slice returns cells lo up to but not including hi, in the same memory.
func (v Vector) Slice(lo, hi int) Vector { return Vector{v.cells.Slice(lo, hi)} }

// Take returns a copy of the cells in these rows, which may repeat.
func (v Vector) Take(rows []int) Vector { return Vector{v.cells.Take(rows)} }
