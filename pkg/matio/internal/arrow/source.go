// Package arrow reads and writes tables as Arrow IPC streams and files. It converts between
// Arrow's columns and rows of features; internal/base/arrowipc handles the bytes.
package arrow

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strconv"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/hugepage"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/pandas"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// Keys of our metadata. They decide the header, roles and pairing, but never a value.
const (
	// noHeaderKey marks names as made up. It holds their digest, so renaming a column cancels it.
	noHeaderKey = "tylerkit.no_header"
	// numbersKey marks a column of strings that CSV would show as numbers.
	numbersKey = "tylerkit.numbers"
	// carriedKey marks a column of numbers that are no quantities, such as a data frame's index.
	carriedKey = "tylerkit.carried"
	// complexKey says that pairs of columns are complex numbers. It holds one of complexForms.
	complexKey = "tylerkit.complex"
)

// complexForms names each table.ComplexForm.
var complexForms = []string{table.ComplexCells: "cells", table.ComplexPairs: "pairs"}

const (
	// batchValues is about how many values are read or written at a time.
	batchValues = 4 << 20 / 8
	// maxGrowth limits what is allocated because the metadata claims
	// so many values: at most this many bytes for each byte of input.
	maxGrowth = 16
)

// A converter is the part of a source that does not depend on how the columns are stored.
type converter struct {
	fields    []table.Field
	locations []location // by field
	noHeader  bool
	form      table.ComplexForm
	loader    loader
	// allocate, if set, gives the memory for the features of so many rows.
	allocate  func(rows int) []float64
	delivered int
}

// A source cuts record batches of any size into batches of rows.
type source struct {
	converter
	ipc      *arrowipc.Reader
	record   *arrowipc.Batch
	position int // in record
	total    int // the estimated rows of the whole input; -1 until asked

	dictionaries sync.Map // for ipcRecord
}

// A location says where a field is in the Arrow schema.
type location struct {
	column   int
	element  int            // in a fixed-size list,
	size     int            // whose size this is; 0 elsewhere
	dataType arrow.DataType // of the field's own values
	meaning  *meaning       // nil if the type says it all
}

// Recognize reports whether the input is Arrow IPC data, whole or cut short.
func Recognize(in *input.Input) bool { return arrowipc.Recognize(in.Head) }

// Open reads the schema of an IPC stream or file.
func Open(in *input.Input, opts table.Options) (_ table.Source, err error) {
	r := in.Reader
	if arrowipc.IsFile(in.Head) { // its index is at the end
		if r, err = in.RandomAccess("Arrow"); err != nil {
			return nil, err
		}
	}
	ipc, err := arrowipc.NewReader(r)
	if err != nil {
		return nil, err
	}
	s := &source{ipc: ipc, total: -1}
	if err := s.checkWidth(ipc.Schema()); err != nil {
		_ = ipc.Close()
		return nil, err
	}
	s.listFields(ipc.Schema(), "Arrow", opts)
	s.loader.start(ipc.IsFile(), s.locations, opts.Missing)
	return s, nil
}

// listFields lays the columns out as fields. format names the file's format in errors.
func (s *converter) listFields(schema *arrow.Schema, format string, opts table.Options) {
	s.fields, s.locations = make([]table.Field, 0, schema.NumFields()), make([]location, 0, schema.NumFields())
	form, _ := schema.Metadata().GetValue(complexKey)
	s.form = table.ComplexForm(max(0, slices.Index(complexForms, form)))
	record, _ := schema.Metadata().GetValue(pandas.MetadataKey)
	frame := pandas.Columns(record)
	for i := range schema.NumFields() {
		column := schema.Field(i)
		if size, element := numberList(column.Type); size > 0 {
			for k := range size {
				s.fields = append(s.fields, table.Field{Name: column.Name + "_" + strconv.Itoa(k+1), Numeric: true})
				s.locations = append(s.locations, location{column: i, element: k, size: size, dataType: element})
			}
			continue
		}
		values := valueType(column.Type)
		numbersAsText := isString(values) && column.Metadata.FindKey(numbersKey) >= 0
		allMissing := opts.KeepsGaps && values.ID() == arrow.NULL
		f := table.Field{Name: column.Name, Numeric: isNumber(values) || numbersAsText || allMissing}
		f.Text = isString(values) && !f.Numeric
		m := meaningOf(column, frame[column.Name])
		if m != nil && m.carried && f.Numeric {
			f.Numeric, f.Codes, f.Optional, f.Doubt = false, true, !table.CarriedByName(f.Name), m.doubt
		}
		if _, nested := values.(arrow.NestedType); nested && m != nil && m.format != nil {
			f.Optional = true
		} else if nested {
			f.Unreadable = fmt.Errorf("the %s type %s is nested, and is not supported; flatten the column, as polars' "+
				"unnest and explode do, or leave it out by naming the features with --fields", format, values.Name())
			if opts.ChoosesFeatures && table.CarriedByName(f.Name) { // under that name it could not be left out
				f.Name = "nested " + f.Name
			}
		}
		s.fields = append(s.fields, f)
		s.locations = append(s.locations, location{column: i, dataType: column.Type, meaning: m})
	}
	if digest, marked := schema.Metadata().GetValue(noHeaderKey); marked && digest == namesDigest(schema.Fields()) {
		s.noHeader = true
		for i := range s.fields {
			s.fields[i].Name = ""
		}
	}
}

// numberList returns the size and element of a fixed-size list of numbers, or 0.
func numberList(t arrow.DataType) (size int, element arrow.DataType) {
	if list, ok := t.(*arrow.FixedSizeListType); ok && isNumber(list.Elem()) {
		return int(list.Len()), list.Elem()
	}
	return 0, nil
}

// checkWidth accepts very long lists only once a row of them has arrived, since each element costs memory.
func (s *source) checkWidth(schema *arrow.Schema) error {
	const harmless = 1 << 14
	elements := 0
	for i := range schema.NumFields() {
		size, _ := numberList(schema.Field(i).Type)
		elements += size
	}
	if elements > arrowipc.MaxColumns {
		return fmt.Errorf("the Arrow lists have %d elements a row, and the limit is %d columns; "+
			"if rows and columns are swapped, transpose the table", elements, arrowipc.MaxColumns)
	}
	if elements <= harmless {
		return nil
	}
	err := s.advance()
	if errors.Is(err, io.EOF) || err == nil && maxGrowth*s.record.StoredSize() < int64(elements) {
		return fmt.Errorf("the Arrow lists claim %d elements a row, and no such row follows; "+
			"check the step that wrote it, or write it uncompressed", elements)
	}
	return err
}

func namesDigest(fields []arrow.Field) string {
	var names []byte
	for i := range fields {
		names = append(append(names, fields[i].Name...), 0)
	}
	return strconv.FormatUint(uint64(crc32.ChecksumIEEE(names)), 16)
}

func (s *source) Format() formats.Format {
	if s.ipc.IsFile() {
		return formats.ArrowFile
	}
	return formats.ArrowStream
}

func (s *converter) Fields() ([]table.Field, bool)              { return s.fields, s.noHeader }
func (s *converter) ComplexForm() table.ComplexForm             { return s.form }
func (s *converter) Notes() []diag.Note                         { return nil }
func (s *source) Close() error                                  { return s.ipc.Close() }
func (s *converter) SetAllocator(room func(rows int) []float64) { s.allocate = room }

// advance finds a record batch with rows left.
func (s *source) advance() (err error) {
	for s.record == nil || s.position == s.record.Rows {
		s.record, s.position = nil, 0 // what it has cached can go
		if s.record, err = s.ipc.Next(); err != nil {
			return err
		}
	}
	return nil
}

func (s *source) Next(plan *table.Plan) (*table.Batch, bool, error) {
	if err := s.advance(); err != nil {
		return nil, false, err
	}
	s.loader.prepare(plan)
	rows := s.nextRows(len(plan.Features))
	batch, gaps, err := s.convert(ipcRecord{s.record, &s.dictionaries}, s.position, s.position+rows)
	s.position += rows
	return batch, gaps, err
}

// convert returns rows lo to hi of a record batch as the next batch.
func (s *converter) convert(record record, lo, hi int) (*table.Batch, bool, error) {
	rows, p := hi-lo, len(s.loader.columns)
	var values []float64
	if s.allocate != nil && p > 0 {
		values = s.allocate(rows)
	} else {
		values = hugepage.Recycled(rows * p)
	}
	batch, gaps, err := s.loader.load(rowRange{record, lo, hi, s.delivered + 1}, values)
	s.delivered += rows
	return batch, gaps, err
}

// batchRows returns the usual length of a batch, a multiple of 8.
// Each column is a read of its own, so a wide table gets more values.
func (s *converter) batchRows() int {
	width := s.loader.width
	return max(min(batchValues/width, 1<<16), min(512, 8*batchValues/width), 8) &^ 7
}

// nextRows returns the length of the next batch: the usual one, or the rest of the record batch.
func (s *source) nextRows(features int) int {
	left, rows := s.record.Rows-s.position, s.batchRows()
	// Reading a compressed column in parts needs a copy of all of it, so read it whole where that is safe.
	direct := s.allocate != nil && s.record.Compressed() && s.position == 0 &&
		8*int64(left)*int64(features) <= maxGrowth*s.record.StoredSize()
	if direct || left <= rows+rows/4 {
		return left
	}
	return rows
}

func (s *source) RowsLeft() int {
	left := 0
	if s.record != nil {
		left = s.plausibleRows(int64(s.record.Rows-s.position), s.record.StoredSize())
	}
	if s.total < 0 {
		s.total = s.delivered + left + s.plausibleRows(s.ipc.Remaining())
	}
	return max(left, s.total-s.delivered)
}

// plausibleRows caps a claimed number of rows by what size bytes of input could hold.
func (s *converter) plausibleRows(rows, size int64) int {
	return int(max(0, min(rows, maxGrowth*size/8/int64(max(1, s.loader.width)))))
}
