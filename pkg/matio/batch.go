package matio

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A Batch is one or more rows of a table. One from a Reader is the caller's to
// keep and to change, and its rows are all of one group.
type Batch struct {
	// Features is nil if the table has none. A Reader's are finite.
	Features *mat.Dense
	// Carried has a vector for each column of [Schema.Carried].
	Carried []Vector
	// StartsGroup is set by a Reader in the first batch of each group.
	StartsGroup bool

	origin origin
}

// An origin says where the rows of a batch were read.
type origin struct {
	name   string
	binary bool // the input has no lines, so rows are counted instead
	lines  table.LineMap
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

// Slice returns rows lo to hi, at least one, in the same memory.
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

// Take returns a copy of these rows, at least one.
func (b *Batch) Take(rows []int) *Batch {
	taken := &Batch{StartsGroup: b.StartsGroup, origin: origin{name: b.origin.name, binary: b.origin.binary}}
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
	return &Error{Name: b.origin.name, Line: b.origin.lines.Line(row), Column: column, Err: err, binary: b.origin.binary}
}

// An Error is a fault of an input, and its place.
type Error struct {
	// Name is [Options].Name.
	Name string
	// Line counts from 1: lines of text, or rows of Arrow data. It is 0 if unknown.
	Line int
	// Column is the column's name, or empty.
	Column string
	Err    error

	binary bool
}

func (e *Error) Error() string {
	var place []string
	if e.Name != "" {
		place = append(place, e.Name)
	}
	if e.Line > 0 && e.binary {
		place = append(place, fmt.Sprint("row ", e.Line))
	} else if e.Line > 0 {
		place = append(place, fmt.Sprint("line ", e.Line))
	}
	if e.Column != "" {
		place = append(place, "column "+e.Column)
	}
	if place == nil {
		return oneLine(e.Err.Error())
	}
	return oneLine(strings.Join(place, ", ") + ": " + e.Err.Error())
}

// oneLine spells out the line ends and escape codes that a user's names may hold.
func oneLine(message string) string {
	return strings.NewReplacer("\n", `\n`, "\r", `\r`, "\x1b", `\x1b`).Replace(message)
}

// Unwrap returns Err.
func (e *Error) Unwrap() error { return e.Err }
