// Package transposed turns the rows of a table into columns, for the formats whose columns
// have types. Text and plain arrays have better ways of their own.
package transposed

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A source holds a whole table. Its first field may be the captions: the names of the stored columns.
type source struct {
	format   formats.Format
	fields   []table.Field
	noHeader bool
	notes    []diag.Note

	captions        table.Cells // nil if there is no such field
	columns         [][]float64 // by field; nil for the captions
	gaps            bool
	rows, delivered int
}

// Read reads all of from, and returns its columns of numbers as rows. It may have
// one carried column, which names the new columns. Read does not close from.
func Read(from table.Source) (table.Source, error) {
	fields, noHeader := from.Fields()
	plan, err := planFor(fields)
	if err != nil {
		return nil, err
	}
	s := &source{format: from.Format(), rows: len(plan.Features), noHeader: plan.Carried == nil}
	if !noHeader {
		s.addCaptions(fields, plan)
	}
	for stored := 0; ; {
		batch, gaps, err := from.Next(plan)
		if errors.Is(err, io.EOF) && stored > 0 {
			s.notes = from.Notes()
			return s, nil
		} else if errors.Is(err, io.EOF) {
			return nil, errors.New("the table has no rows to transpose; check the step that wrote it")
		} else if err != nil {
			return nil, err
		}
		stored, s.gaps = stored+batch.Len(), s.gaps || gaps
		if err := table.RoomToTranspose(stored, 8*float64(stored)*float64(s.rows)); err != nil {
			return nil, err
		}
		s.addColumns(batch)
	}
}

func planFor(fields []table.Field) (*table.Plan, error) {
	plan := &table.Plan{}
	var carried []string
	for j, f := range fields {
		name := cmp.Or(f.Name, fmt.Sprint(j+1))
		switch plan.Names = append(plan.Names, name); {
		case f.Unreadable != nil:
			return nil, fmt.Errorf("--transpose needs columns of numbers, and column %s cannot be read; "+
				"save the table without it", name)
		case j > 0 && embedding.FeatureNames([]string{fields[j-1].Name, f.Name}) != nil:
			return nil, fmt.Errorf("--transpose would part %s from %s; save complex numbers as NPY to transpose them",
				fields[j-1].Name, name)
		case f.Numeric && (f.Name == "" || !table.CarriedByName(f.Name)):
			plan.Features = append(plan.Features, j)
		default:
			plan.Carried, carried = append(plan.Carried, j), append(carried, name)
		}
	}
	if len(carried) > 1 {
		return nil, fmt.Errorf("--transpose needs columns of numbers and at most one of names, and these are carried: %s; "+
			"save the table with one of them, or drop the flag", words.List(carried))
	} else if plan.Features == nil {
		return nil, errors.New("--transpose needs columns of numbers, and the table has none; drop the flag")
	}
	return plan, nil
}

// addCaptions keeps the stored names as a carried field, which is called as the column of names was.
// Names that are numbers would be a feature of the next step, so that field is then called "index".
func (s *source) addCaptions(fields []table.Field, plan *table.Plan) {
	captions, areNumbers := table.NewTextCells(s.rows), true
	for _, j := range plan.Features {
		_, isNumber := celltext.ParseFloat([]byte(fields[j].Name), false)
		captions.Data, areNumbers = append(captions.Data, fields[j].Name...), areNumbers && isNumber
		captions.EndCell()
	}
	var field table.Field
	if plan.Carried != nil {
		field.Name = fields[plan.Carried[0]].Name
	}
	if areNumbers && (s.noHeader || !table.CarriedByName(field.Name)) {
		field.Name = "index"
	}
	s.captions, s.fields, s.columns = captions, []table.Field{field}, [][]float64{nil}
}

func (s *source) addColumns(batch *table.Batch) {
	for i := range batch.Len() {
		values := batch.Features.RawRowView(i)
		field := table.Field{Numeric: true, StartsMissing: !slices.ContainsFunc(values, isPresent)}
		if batch.Carried != nil {
			field.Name = string(batch.Carried[0].AppendText(nil, i))
		}
		s.fields, s.columns = append(s.fields, field), append(s.columns, values)
	}
}

func isPresent(x float64) bool { return !math.IsNaN(x) }

func (s *source) Format() formats.Format        { return s.format }
func (s *source) Fields() ([]table.Field, bool) { return s.fields, s.noHeader }
func (s *source) RowsLeft() int                 { return s.rows - s.delivered }
func (s *source) Close() error                  { return nil }

func (s *source) Notes() (notes []diag.Note) {
	notes, s.notes = s.notes, nil
	return notes
}

func (s *source) Next(plan *table.Plan) (*table.Batch, bool, error) {
	const batchValues = 1 << 17
	lo, hi := s.delivered, min(s.rows, s.delivered+1+batchValues/len(s.fields))
	if lo == hi {
		return nil, false, io.EOF
	}
	batch := &table.Batch{}
	batch.Lines.Mark(0, lo+1)
	if len(plan.Features) > 0 {
		batch.Features = mat.NewDense(hi-lo, len(plan.Features), nil)
	}
	for j, field := range plan.Features {
		if s.columns[field] == nil {
			return nil, false, &table.Error{Column: plan.Names[field],
				Err: errors.New("these are the names of the stored columns, and no feature; leave them out of --fields")}
		}
		batch.Features.SetCol(j, s.columns[field][lo:hi])
	}
	for _, field := range plan.Carried {
		cells := s.captions
		if s.columns[field] != nil {
			cells = table.NumberCells[float64](s.columns[field])
		}
		batch.Carried = append(batch.Carried, cells.Slice(lo, hi))
	}
	s.delivered = hi
	return batch, s.gaps, nil
}
