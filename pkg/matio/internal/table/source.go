// Package table is what pkg/matio and the package of each format share: the
// interfaces that a format implements, and the columns and rows that pass through them.
package table

import (
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
)

// A Source delivers the rows of one format. matio.Reader adds column roles,
// groups and the policy for missing cells.
type Source interface {
	Format() formats.Format
	// Fields returns the columns as the file has them. Without a header their names are empty.
	Fields() (fields []Field, noHeader bool)
	// Next returns one or more rows, or io.EOF. It returns what has arrived
	// without waiting for more. The plan is the same in every call.
	//
	// A missing cell of a feature is NaN, and gaps says that there may be one.
	// Any other cell that is not a finite number is an *Error.
	Next(plan *Plan) (batch *Batch, gaps bool, err error)
	// RowsLeft estimates how many rows Next has yet to return, erring on the high side; 0 means unknown.
	// Memory is allocated for that many, so it must not rest on a length field alone.
	RowsLeft() int
	// Notes returns the warnings that have come up since the last call.
	Notes() []diag.Note
	Close() error
}

// A Preallocator is a Source that can write features straight into the caller's memory, which saves a copy.
type Preallocator interface {
	// SetAllocator sets the function that returns the memory for the features of
	// the next batch; nil removes it. During its call, RowsLeft still counts that batch.
	SetAllocator(allocate func(rows int) []float64)
}

// Header says whether the first row holds names.
type Header int

// The values of Header, in the order of those of matio.Header.
const (
	HeaderAuto Header = iota
	HeaderPresent
	HeaderAbsent
)

// Options are the part of matio.Options that a format needs; they are described there.
type Options struct {
	Delimiter, Decimal rune
	Header             Header
	Encoding, Table    string
	Skip               int
	Missing            celltext.MissingValues
	// Transpose may be ignored by any Source that is not a Transposer.
	Transpose bool
	// ChoosesFeatures is set if the user lists the features, so that other columns may be dropped.
	ChoosesFeatures bool
	// KeepsGaps is set if missing cells stay in their rows, so that a row with no value is still a row.
	KeepsGaps bool
}

// A Field is a column of a Source, before it has a role.
type Field struct {
	Name string
	// Numeric is false for text, dates and the like, which are carried.
	Numeric bool
	// Complex is set if the cells of a Numeric field have two parts.
	Complex bool
	// Codes is set for numbers that are not Numeric, since the file says that they are an index, periods or the like.
	Codes bool
	// Optional is set if a list of features drops the field like an unlisted feature, though it is otherwise carried.
	Optional bool
	// Text is set if the field is not numeric only because its cells are strings, which may yet spell numbers.
	Text bool
	// Unreadable is the error for a column that can be neither a feature nor
	// carried. It is reported unless the column is dropped.
	Unreadable error
	// Doubt says why a field that is not numeric may have been meant as numbers.
	Doubt string
	// StartsMissing is set if the rows that were sampled have only missing cells.
	StartsMissing bool
	// Provisional is set if Numeric was decided from too few rows to be sure.
	Provisional bool
}

// SampleLines is how many lines normally decide whether a field is numeric.
const SampleLines = 100

// A Plan says which fields a Source delivers, by their indices. No field is listed twice.
type Plan struct {
	Features, Carried []int
	// Names holds each field's name for errors, also where the file has none.
	Names []string
	// Selected is set if the features were picked by name after the Source was opened, as for a model.
	Selected bool
	// Complex is set if some feature is a Complex field. Every feature then gives two
	// values, its real and its imaginary part.
	Complex bool
}

// Values returns how many numbers the features of a row are.
func (p *Plan) Values() int {
	if p.Complex {
		return 2 * len(p.Features)
	}
	return len(p.Features)
}

// A Batch is one or more rows.
type Batch struct {
	// Features is nil if there are none. From a Source, its stride is its number of columns.
	Features *mat.Dense
	Carried  []Cells
	// Lines is set by a Source. A binary format numbers its rows instead, from 1.
	Lines LineMap
}

// Len returns the number of rows.
func (b *Batch) Len() int {
	if b.Features != nil {
		return b.Features.RawMatrix().Rows
	}
	return b.Carried[0].Len()
}

// An Error is a fault at a line, a column or both. pkg/matio turns it into a matio.Error, which prints the place.
type Error struct {
	Line   int    // counted from 1, or 0 if unknown
	Column string // empty if unknown
	Err    error
	// CountsRows is set if Line is a row, in an error that comes before the format is known to the caller.
	CountsRows bool
}

func (e *Error) Error() string { return e.Err.Error() }

// Unwrap returns Err.
func (e *Error) Unwrap() error { return e.Err }
