// Package xlsx reads and writes Excel workbooks (ECMA-376). It finds the table's columns in a sheet
// and hands their cells to package text, so that a sheet's headers, units, totals and missing cells
// follow the rules of CSV.
//
// It uses no spreadsheet library: excelize more than doubles the start of every command, and xlsxreader
// knows neither the 1904 date system nor merged cells. encoding/xml allocates for every tag, and a sheet
// has several tags for each cell, so the package has a small scanner of its own.
package xlsx

import (
	"errors"
	"io"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/text"
)

type source struct {
	table.Source
	lines      *lineReader
	transposed bool
	notes      []diag.Note
}

// Open reads the shared strings and styles, and the first rows of the sheet that opts.Table names.
func Open(in *input.Input, opts table.Options) (_ table.Source, err error) {
	defer func() {
		if placed := (*table.Error)(nil); errors.As(err, &placed) {
			placed.CountsRows = true
		}
	}()
	file, err := in.RandomAccess("xlsx")
	if err != nil {
		return nil, err
	}
	book, err := openWorkbook(file)
	if err != nil {
		return nil, err
	}
	sheet, notes, err := book.choose(opts.Table)
	if err != nil {
		return nil, err
	}
	if opts.Delimiter != 0 || opts.Encoding != "" {
		notes = append(notes, diag.Notef("-d and --encoding describe text, and have no effect on a workbook"))
	}
	lines, err := newLineReader(book, sheet, opts)
	if err != nil {
		return nil, err
	}
	s := &source{lines: lines, transposed: opts.Transpose, notes: append(notes, lines.notes...)}
	lines.notes = nil
	if s.Source, err = text.OpenSheet(lines, opts); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *source) Format() formats.Format { return formats.XLSX }

// IsTransposed implements table.Transposer. Package text has moved the cells.
func (s *source) IsTransposed() bool { return s.transposed }

func (s *source) Next(plan *table.Plan) (*table.Batch, bool, error) {
	batch, gaps, err := s.Source.Next(plan)
	if errors.Is(err, io.EOF) { // Until then, the goroutine that reads ahead may add notes.
		s.notes, s.lines.notes = append(s.notes, s.lines.notes...), nil
	}
	return batch, gaps, err
}

func (s *source) Notes() (notes []diag.Note) {
	notes, s.notes = append(s.notes, s.Source.Notes()...), nil
	return notes
}
