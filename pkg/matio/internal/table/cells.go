package table

import (
	"bytes"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
)

// Cells are the values of one carried column, and never change once they are shared.
// A format may implement them itself, to keep a column's type from input to output.
type Cells interface {
	Len() int
	// AppendText appends cell i as it is written in CSV, before quoting.
	AppendText(dst []byte, i int) []byte
	// Float returns cell i as a number, and whether it is one.
	Float(i int) (float64, bool)
	// Equal reports whether two cells have the same value. Missing cells are equal.
	Equal(i, j int) bool
	// Slice returns cells lo to hi, in the same memory.
	Slice(lo, hi int) Cells
	// Take returns a copy of the cells in these rows.
	Take(rows []int) Cells
	// Concat joins parts into new memory. All have the Go type of the receiver, which is the first of them.
	Concat(parts []Cells) Cells
}

// A Declaration is a type that a file states for a column, and that the text of its cells may not show.
type Declaration int

// The values of Declaration.
const (
	Undeclared      Declaration = iota
	DeclaredStrings             // even "12" is text
	DeclaredFloats              // even 12 is a float
)

// DeclarationOf returns the stated type of cells. Those that may have one have the method DeclaredAs.
func DeclarationOf(cells Cells) Declaration {
	switch typed := cells.(type) {
	case NumberCells[float64]:
		return DeclaredFloats
	case interface{ DeclaredAs() Declaration }:
		return typed.DeclaredAs()
	}
	return Undeclared
}

// Concat joins one or more parts. Parts of different types become text.
func Concat(parts ...Cells) Cells {
	if len(parts) == 1 {
		return parts[0]
	}
	for _, part := range parts {
		if reflect.TypeOf(part) != reflect.TypeOf(parts[0]) {
			return ConcatAsText(parts)
		}
	}
	return parts[0].Concat(parts)
}

// ConcatAsText joins the text of parts of any types. A nil part has no cells.
func ConcatAsText(parts []Cells) TextCells {
	t := NewTextCells(0)
	for _, part := range parts {
		for i := 0; part != nil && i < part.Len(); i++ {
			t.Data = part.AppendText(t.Data, i)
			t.EndCell()
		}
	}
	return t
}

// NumberCells are Cells of numbers, in which NaN is a missing cell.
type NumberCells[T float64 | int64] []T

func (c NumberCells[T]) Len() int               { return len(c) }
func (c NumberCells[T]) Slice(lo, hi int) Cells { return c[lo:hi] }

func (c NumberCells[T]) Equal(i, j int) bool {
	return c[i] == c[j] || math.IsNaN(float64(c[i])) && math.IsNaN(float64(c[j]))
}

func (c NumberCells[T]) Float(i int) (float64, bool) {
	return float64(c[i]), !math.IsNaN(float64(c[i]))
}

func (c NumberCells[T]) AppendText(dst []byte, i int) []byte {
	if whole, ok := any(c[i]).(int64); ok {
		return strconv.AppendInt(dst, whole, 10)
	}
	return celltext.AppendFloat(dst, float64(c[i]))
}

func (c NumberCells[T]) Take(rows []int) Cells {
	taken := make(NumberCells[T], len(rows))
	for i, row := range rows {
		taken[i] = c[row]
	}
	return taken
}

func (c NumberCells[T]) Concat(parts []Cells) Cells {
	typed := make([]NumberCells[T], len(parts))
	for i, part := range parts {
		typed[i] = part.(NumberCells[T])
	}
	return slices.Concat(typed...)
}

// TextCells are UTF-8 strings, end to end: cell i is Data[Bounds[i]:Bounds[i+1]].
type TextCells struct {
	Data         []byte
	Bounds       []int
	DecimalComma bool // numbers are read with a decimal comma first
	Strings      bool // the file says that they are strings, even those that spell numbers
}

// DeclaredAs serves DeclarationOf.
func (t TextCells) DeclaredAs() Declaration {
	if t.Strings {
		return DeclaredStrings
	}
	return Undeclared
}

// NewTextCells returns no cells yet, with room for the bounds of so many.
func NewTextCells(capacity int) TextCells { return TextCells{Bounds: make([]int, 1, capacity+1)} }

// EndCell makes a cell of what was appended to Data since the last one.
func (t *TextCells) EndCell() { t.Bounds = append(t.Bounds, len(t.Data)) }

func (t TextCells) cell(i int) []byte                   { return t.Data[t.Bounds[i]:t.Bounds[i+1]] }
func (t TextCells) Len() int                            { return len(t.Bounds) - 1 }
func (t TextCells) AppendText(dst []byte, i int) []byte { return append(dst, t.cell(i)...) }
func (t TextCells) Equal(i, j int) bool                 { return bytes.Equal(t.cell(i), t.cell(j)) }
func (t TextCells) Float(i int) (float64, bool) {
	return celltext.ParseFloat(t.cell(i), t.DecimalComma)
}

func (t TextCells) Slice(lo, hi int) Cells {
	t.Bounds = t.Bounds[lo : hi+1]
	return t
}

func (t TextCells) Take(rows []int) Cells {
	taken := NewTextCells(len(rows))
	taken.DecimalComma, taken.Strings = t.DecimalComma, t.Strings
	for _, row := range rows {
		taken.Data = append(taken.Data, t.cell(row)...)
		taken.EndCell()
	}
	return taken
}

func (t TextCells) Concat(parts []Cells) Cells {
	rows, size := 0, 0
	for _, part := range parts {
		bounds := part.(TextCells).Bounds
		rows, size = rows+len(bounds)-1, size+bounds[len(bounds)-1]-bounds[0]
	}
	all := NewTextCells(rows)
	all.Data = make([]byte, 0, size)
	for _, part := range parts {
		text := part.(TextCells)
		all.DecimalComma, all.Strings = all.DecimalComma || text.DecimalComma, all.Strings || text.Strings
		for i := range text.Len() {
			all.Data = append(all.Data, text.cell(i)...)
			all.EndCell()
		}
	}
	return all
}
