package matio

import (
	"bytes"
	"math"
	"reflect"
	"slices"
	"strconv"
)

// A Vector holds the cells of one carried column, and is never changed. It
// keeps the type that it had in Arrow.
type Vector struct{ cells cells }

// cells is one way to store a Vector.
type cells interface {
	len() int
	appendText(dst []byte, i int) []byte
	float(i int) (float64, bool)
	same(i, j int) bool
	slice(lo, hi int) cells
	take(rows []int) cells
	// concat joins parts of the receiver's Go type; it is the first of them.
	concat(parts []cells) cells
}

// Floats returns a Vector that keeps values. NaN stands for a missing cell.
func Floats(values []float64) Vector { return Vector{numberCells[float64](values)} }

// Ints returns a Vector that keeps values.
func Ints(values []int64) Vector { return Vector{numberCells[int64](values)} }

// Strings returns a Vector of a copy of values.
func Strings(values []string) Vector {
	t := newTextCells(len(values))
	for _, value := range values {
		t.data = append(t.data, value...)
		t.endCell()
	}
	return Vector{t}
}

// Concat joins one or more vectors. Those of different types become text.
func Concat(vectors ...Vector) Vector {
	if len(vectors) == 1 {
		return vectors[0]
	}
	parts := make([]cells, len(vectors))
	for i, v := range vectors {
		if parts[i] = v.cells; reflect.TypeOf(v.cells) != reflect.TypeOf(parts[0]) {
			return Vector{concatAsText(vectors)}
		}
	}
	return Vector{parts[0].concat(parts)}
}

func concatAsText(vectors []Vector) textCells {
	t := newTextCells(0)
	for _, v := range vectors {
		for i := range v.Len() {
			t.data = v.cells.appendText(t.data, i)
			t.endCell()
		}
	}
	return t
}

// Len returns the number of cells.
func (v Vector) Len() int {
	if v.cells == nil {
		return 0
	}
	return v.cells.len()
}

// Text returns cell i as it is written in CSV, before quoting. A null is empty.
func (v Vector) Text(i int) string { return string(v.cells.appendText(nil, i)) }

// Float returns cell i as a number, and whether it is one. A missing cell is not.
func (v Vector) Float(i int) (float64, bool) { return v.cells.float(i) }

// Slice returns cells lo to hi, in the same memory.
func (v Vector) Slice(lo, hi int) Vector { return Vector{v.cells.slice(lo, hi)} }

// Take returns a copy of the cells in these rows, which may repeat.
func (v Vector) Take(rows []int) Vector { return Vector{v.cells.take(rows)} }

type numberCells[T float64 | int64] []T

func (c numberCells[T]) len() int               { return len(c) }
func (c numberCells[T]) slice(lo, hi int) cells { return c[lo:hi] }

func (c numberCells[T]) same(i, j int) bool {
	return c[i] == c[j] || math.IsNaN(float64(c[i])) && math.IsNaN(float64(c[j]))
}

func (c numberCells[T]) float(i int) (float64, bool) {
	return float64(c[i]), !math.IsNaN(float64(c[i]))
}

func (c numberCells[T]) appendText(dst []byte, i int) []byte {
	if whole, ok := any(c[i]).(int64); ok {
		return strconv.AppendInt(dst, whole, 10)
	}
	return appendFloat(dst, float64(c[i]))
}

func (c numberCells[T]) take(rows []int) cells {
	taken := make(numberCells[T], len(rows))
	for i, row := range rows {
		taken[i] = c[row]
	}
	return taken
}

func (c numberCells[T]) concat(parts []cells) cells {
	typed := make([]numberCells[T], len(parts))
	for i, part := range parts {
		typed[i] = part.(numberCells[T])
	}
	return slices.Concat(typed...)
}

// textCells are UTF-8 strings, end to end: cell i is data[bounds[i]:bounds[i+1]].
type textCells struct {
	data         []byte
	bounds       []int
	decimalComma bool
}

func newTextCells(capacity int) textCells { return textCells{bounds: make([]int, 1, capacity+1)} }

// endCell makes a cell of what was appended to data since the last one.
func (t *textCells) endCell() { t.bounds = append(t.bounds, len(t.data)) }

func (t textCells) cell(i int) []byte                   { return t.data[t.bounds[i]:t.bounds[i+1]] }
func (t textCells) len() int                            { return len(t.bounds) - 1 }
func (t textCells) appendText(dst []byte, i int) []byte { return append(dst, t.cell(i)...) }
func (t textCells) same(i, j int) bool                  { return bytes.Equal(t.cell(i), t.cell(j)) }
func (t textCells) float(i int) (float64, bool)         { return parseFloat(t.cell(i), t.decimalComma) }

func (t textCells) slice(lo, hi int) cells {
	t.bounds = t.bounds[lo : hi+1]
	return t
}

func (t textCells) take(rows []int) cells {
	taken := newTextCells(len(rows))
	taken.decimalComma = t.decimalComma
	for _, row := range rows {
		taken.data = append(taken.data, t.cell(row)...)
		taken.endCell()
	}
	return taken
}

func (t textCells) concat(parts []cells) cells {
	rows, size := 0, 0
	for _, part := range parts {
		bounds := part.(textCells).bounds
		rows, size = rows+len(bounds)-1, size+bounds[len(bounds)-1]-bounds[0]
	}
	all := newTextCells(rows)
	all.data = make([]byte, 0, size)
	for _, part := range parts {
		text := part.(textCells)
		all.decimalComma = all.decimalComma || text.decimalComma
		for i := range text.len() {
			all.data = append(all.data, text.cell(i)...)
			all.endCell()
		}
	}
	return all
}
