package matio

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A Batch is one or more rows of a table. The caller may keep and change a
// batch from a Reader, and its rows are all of one group unless
// [Options].Interleave is set.
type Batch struct {
	// Features is nil if the table has none. Those from a Reader are finite, but
	// for NaN under [MissingKeep].
	Features *mat.Dense
	// Carried has a vector for each column of [Schema.Carried].
	Carried []Vector
	// StartsGroup is set by a Reader in the first batch of each group.
	StartsGroup bool

	origin origin
}

// An origin says where the rows of a batch were read.
type origin struct {
	name       string
	binary     bool // the input has no lines, so rows are counted instead
	transposed bool
	lines      table.LineMap
}

// Len returns the number of rows.
func (b *Batch) Len() int {
	switch {
	case b.Features != nil:
		return b.Features.RawMatrix().Rows
	case len(b.Carried) > 0:
		return b.Carried[0].Len()
	}
	return 0
}

// Slice returns rows lo up to but not including hi, in the same memory. There must be at least one.
func (b *Batch) Slice(lo, hi int) *Batch {
	part := &Batch{StartsGroup: b.StartsGroup && lo == 0, origin: b.origin}
	part.origin.lines.Skip(lo)
	if b.Features != nil {
		part.Features = b.Features.Slice(lo, hi, 0, b.Features.RawMatrix().Cols).(*mat.Dense)
	}
	for _, v := range b.Carried {
		part.Carried = append(part.Carried, v.Slice(lo, hi))
	}
	return part
}

// Take returns a copy of these rows. There must be at least one.
func (b *Batch) Take(rows []int) *Batch {
	taken := &Batch{StartsGroup: b.StartsGroup, origin: origin{name: b.origin.name, binary: b.origin.binary, transposed: b.origin.transposed}}
	if b.Features != nil {
		taken.Features = mat.NewDense(len(rows), b.Features.RawMatrix().Cols, nil)
	}
	for i, row := range rows {
		if b.Features != nil {
			taken.Features.SetRow(i, b.Features.RawRowView(row))
		}
		taken.origin.lines.Mark(i, b.origin.lines.Line(row))
	}
	for _, v := range b.Carried {
		taken.Carried = append(taken.Carried, v.Take(rows))
	}
	return taken
}

// ErrorAt returns err as an [Error] at the place where a row of the batch was
// read. column may be empty.
func (b *Batch) ErrorAt(row int, column string, err error) error {
	line := b.origin.lines.Line(row)
	return &Error{
		Name: b.origin.name, Line: line, Column: column, Err: err, binary: b.origin.binary, transposed: b.origin.transposed,
	}
}

// An Error is a fault of an input, and its place.
type Error struct {
	// Name is [Options].Name.
	Name string
	// Line counts from 1: lines of text, or rows of a binary format. It is 0 if unknown.
	Line int
	// Column is the column's name, or empty.
	Column string
	Err    error

	binary bool
	// transposed is set if Line and Column are those of a transposed table. The text gives the place in the file.
	transposed bool
}

func (e *Error) Error() string {
	var place []string
	if e.Name != "" {
		place = append(place, e.Name)
	}
	if e.Column != "" && e.transposed {
		place = append(place, "row "+e.Column)
	}
	switch {
	case e.Line <= 0:
	case e.transposed:
		place = append(place, fmt.Sprint("column ", e.Line))
	case e.binary:
		place = append(place, fmt.Sprint("row ", e.Line))
	default:
		place = append(place, fmt.Sprint("line ", e.Line))
	}
	if e.Column != "" && !e.transposed {
		place = append(place, "column "+e.Column)
	}
	if place == nil {
		return oneLine(e.Err.Error())
	}
	return oneLine(strings.Join(place, ", ") + ": " + e.Err.Error())
}

// oneLine escapes the line ends and terminal codes that a user's names may hold.
func oneLine(message string) string {
	return strings.NewReplacer("\n", `\n`, "\r", `\r`, "\x1b", `\x1b`).Replace(message)
}

// Unwrap returns Err.
func (e *Error) Unwrap() error { return e.Err }
