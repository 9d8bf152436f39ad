package dense

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/hugepage"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/internal/base/seekable"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

const (
	// batchBytes is about the size of a batch, both as it is stored and as features.
	batchBytes = 1 << 20
	// Each column of a columnBlock is a read of its own, so its batches grow up to this size to get minStretch rows.
	wideBatchBytes, minStretch = 32 << 20, 2048
	maxRowSize                 = 64 << 20
)

// A source delivers the rows of an array.
type source struct {
	storage Storage
	block   block
	// columns says where each field is in a row, as if the rows were stored one by one.
	columns             []Field
	isPlain, transposed bool
	form                table.ComplexForm
	screen              screen
	notes               []diag.Note
	allocate            func(rows int) []float64

	rows, delivered, batchRows int
	verified                   bool // the input is known to be long enough for all rows
}

// Open returns the rows of an array. Under Options.Transpose the columns of a plain array are its rows.
func Open(a *Array, storage Storage, opts table.Options, notes []diag.Note) (_ table.Source, err error) {
	if err := a.Check(); err != nil {
		return nil, err
	}
	s := &source{storage: storage, columns: a.Fields, isPlain: a.Fields == nil, notes: notes, screen: newScreen(opts)}
	if s.transposed = s.isPlain && opts.Transpose; a.Complex {
		s.form = table.ComplexCells
	}
	rows, width := a.dims()
	if s.transposed {
		rows, width = width, rows
	}
	if section := seekable.Section(storage.Data); section != nil {
		if err := storage.checkExcess(section.Size() - a.Bytes()); err != nil {
			return nil, err
		}
		s.verified = true
	}
	if width > arrowipc.MaxColumns/a.parts() || a.RecordSize > maxRowSize {
		return nil, fmt.Errorf("the array is %s, and a row may have %d columns and %d MiB; "+
			"if rows and columns are swapped, add or drop --transpose", a.size(),
			arrowipc.MaxColumns/a.parts(), maxRowSize>>20)
	}
	byColumn := s.isPlain && a.ColumnMajor != s.transposed && rows > 1 && width > 1
	width *= a.parts()
	rowSize := max(a.RecordSize, width*a.Type.Size)
	s.rows, s.batchRows = rows, max(1, batchBytes/max(rowSize, 8*width))
	if byColumn {
		s.batchRows, s.verified = max(s.batchRows, min(minStretch, wideBatchBytes/(8*width))), true
		s.block, err = newColumnBlock(storage, rows, a)
	} else {
		s.block, err = newRowBlock(storage, rowSize)
	}
	if err != nil {
		_ = s.Close()
		return nil, err
	}
	if s.isPlain {
		s.columns = make([]Field, width)
		for j := range s.columns {
			s.columns[j] = Field{Offset: j * a.Type.Size, Type: a.Type}
			if a.Type.Kind == Bool { // A whole array of them can only be meant as zeros and ones.
				s.columns[j].Type.Kind = Uint
			}
		}
	}
	return s, nil
}

func (s *source) Format() formats.Format                     { return s.storage.Format }
func (s *source) IsTransposed() bool                         { return s.transposed }
func (s *source) ComplexForm() table.ComplexForm             { return s.form }
func (s *source) Close() error                               { return s.block.Close() }
func (s *source) SetAllocator(room func(rows int) []float64) { s.allocate = room }

func (s *source) Fields() ([]table.Field, bool) {
	fields := make([]table.Field, len(s.columns))
	for j, c := range s.columns {
		fields[j] = table.Field{
			Numeric: c.Type.isNumber() && c.Type.Kind != Bool, Text: c.Type.Kind == Bytes || c.Type.Kind == UTF32,
			Name: c.Name, Unreadable: c.Unreadable,
		}
	}
	return fields, s.isPlain
}

func (s *source) Notes() (notes []diag.Note) {
	notes, s.notes = s.notes, nil
	return notes
}

func (s *source) RowsLeft() int {
	if !s.verified {
		return 0
	}
	return s.rows - s.delivered
}

func (s *source) Next(plan *table.Plan) (batch *table.Batch, gaps bool, err error) {
	if s.delivered == s.rows {
		if _, streams := s.block.(*rowBlock); streams {
			err = s.storage.checkEnd()
		}
		return nil, false, cmp.Or(err, io.EOF)
	}
	rows, err := s.block.next(min(s.batchRows, s.rows-s.delivered))
	if err != nil {
		return nil, false, err
	}
	batch = &table.Batch{}
	batch.Lines.Mark(0, s.delivered+1)
	if p := len(plan.Features); p > 0 {
		var values []float64
		if s.allocate != nil {
			values = s.allocate(rows)
		} else {
			values = hugepage.Recycled(rows * p)
		}
		batch.Features = mat.NewDense(rows, p, values[:rows*p:rows*p])
		if err = s.readFeatures(values[:rows*p], plan); err == nil {
			gaps, err = s.screenFeatures(values[:rows*p], plan)
		}
	}
	var scratch []byte
	for k := 0; k < len(plan.Carried) && err == nil; k++ {
		var cells table.Cells
		cells, err = s.readCells(s.columns[plan.Carried[k]], rows, &scratch)
		batch.Carried = append(batch.Carried, cells)
	}
	if err != nil {
		return nil, false, err
	}
	s.delivered += rows
	return batch, gaps, nil
}

// readFeatures decodes the features that are stored as numbers.
func (s *source) readFeatures(values []float64, plan *table.Plan) error {
	p := len(plan.Features)
	if b, ok := s.block.(*rowBlock); ok && s.isPlain && p == len(s.columns) && slices.IsSorted(plan.Features) {
		t := s.columns[0].Type
		t.decode(values, 1, b.buffer, t.Size)
		return nil
	}
	const together = 16 // columns, so that two threads seldom write to one cache line
	faults := make([]error, (p+together-1)/together)
	parallel.For(len(faults), func(_, task int) {
		var scratch []byte
		for j := task * together; j < min(p, (task+1)*together); j++ {
			c := s.columns[plan.Features[j]]
			data, stride, err := s.block.column(c, &scratch)
			if faults[task] = err; err != nil {
				return
			}
			if c.Type.isNumber() {
				c.Type.decode(values[j:], p, data, stride)
			}
		}
	})
	return cmp.Or(faults...)
}

// readCells returns a carried column. Numbers stay numbers if an int64 or a float64 holds them.
func (s *source) readCells(c Field, rows int, scratch *[]byte) (table.Cells, error) {
	data, stride, err := s.block.column(c, scratch)
	if err != nil {
		return nil, err
	}
	switch t := c.Type; {
	case t.Kind == Float:
		cells := make(table.NumberCells[float64], rows)
		for i := range cells {
			cells[i] = t.shownFloat(data[i*stride:])
		}
		return cells, nil
	case t.Kind == Int, t.Kind == Uint && t.Size < 8:
		cells := make(table.NumberCells[int64], rows)
		for i := range cells {
			if cells[i] = int64(t.bits(data[i*stride:])); t.Kind == Int {
				cells[i] = t.signed(data[i*stride:])
			}
		}
		return cells, nil
	}
	cells := table.NewTextCells(rows)
	for i := range rows {
		cells.Data = c.Type.appendText(cells.Data, data[i*stride:])
		cells.EndCell()
	}
	return cells, nil
}
