package matio

import (
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// Header says whether the first row of text holds names.
type Header int

// The values of [Options].Header.
const (
	// HeaderAuto decides from the content.
	HeaderAuto Header = iota
	// HeaderPresent reads the first row as names, even if they look like numbers.
	HeaderPresent
	// HeaderAbsent reads the first row as data.
	HeaderAbsent
)

// Missing says what to do with a missing cell of a feature.
type Missing int

// The policies for missing cells.
const (
	// MissingError reports an error at the cell.
	MissingError Missing = iota
	// MissingDrop leaves out the cell's row.
	MissingDrop
	// MissingFill repeats the column's last value in the group. Where there is
	// none yet, the row is left out.
	MissingFill
	// MissingKeep leaves the cell in its row, as NaN.
	MissingKeep
)

// Options control reading. The zero value recognises everything from the content.
type Options struct {
	// Name is the input's name in errors and notes.
	Name string

	// Table names the sheet, variable or array to read, in a file that may hold several.
	Table string
	// Transpose reads a file that has a row for each column of the table, such as one for each
	// channel. Header and the lists of columns then apply to the transposed table.
	Transpose bool

	// Delimiter is the separator of text; a space stands for any run of blanks.
	Delimiter rune
	Header    Header
	// Decimal is the decimal mark of text: '.' or ','.
	Decimal rune
	// Encoding is the name of the text's encoding, such as "windows-1252". A
	// byte-order mark overrides it.
	Encoding string
	// Skip is the number of lines of text to ignore at the start.
	Skip int

	// Fields, Keep and By are lists of columns. An element is a name, a 1-based
	// number, a range (2-5, 2-, first:last) or a glob, or several of those with
	// commas between. A name is found with or without a leading _.
	//
	// Fields are the features, in that order; other uncarried columns are dropped.
	// The columns of Keep are carried, and renamed to start with _. Those of By
	// delimit groups, and are renamed too if they would have been features.
	Fields, Keep, By []string
	// Label is a column to carry under the name "label".
	Label string
	// Complex takes the columns NAME_re and NAME_im, or without a header each two
	// columns, for one complex feature. Complex cells and arrays do not need it.
	Complex bool
	// Interleave lets a group start again after another one. A batch may then hold
	// rows of several groups, and only the table's first has StartsGroup set.
	Interleave bool

	Missing Missing
	// NAValues are spellings of a missing cell, in addition to the usual ones.
	// A number here matches that value however it is spelled, and in binary formats too.
	NAValues []string
}

// forSource returns the options that a format needs.
func (o Options) forSource() table.Options {
	return table.Options{
		Delimiter: o.Delimiter, Decimal: o.Decimal, Header: table.Header(o.Header), Encoding: o.Encoding, Skip: o.Skip,
		Table: o.Table, Missing: celltext.NewMissingValues(o.NAValues), ChoosesFeatures: len(o.Fields) > 0,
		KeepsGaps: o.Missing == MissingKeep, Transpose: o.Transpose,
	}
}
