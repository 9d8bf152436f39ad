package matio

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/internal/base/hugepage"
)

// Keys of our metadata. Nothing but the choice of a header and a role depends on them.
const (
	// arrowNoHeaderKey holds the digest of made-up names, so renaming a column ends it.
	arrowNoHeaderKey = "tylerkit.no_header"
	// arrowNumbersKey marks a column of strings that CSV would show as numbers.
	arrowNumbersKey = "tylerkit.numbers"
)

const (
	// arrowBatchValues is about how many values are read or written at a time.
	arrowBatchValues = 4 << 20 / 8
	// arrowMaxGrowth is how many bytes are allocated for each byte of input, on
	// the word of its metadata, before they are seen to be there.
	arrowMaxGrowth = 16
)

// An arrowSource cuts record batches of any size into batches of rows.
type arrowSource struct {
	ipc      *arrowipc.Reader
	list     []field
	places   []arrowPlace // by field
	noHeader bool
	loader   arrowLoader
	// room, if set, gives the memory for the features of so many rows.
	room func(rows int) []float64

	record    *arrowipc.Batch
	position  int // in record
	delivered int
	total     int // rows that the input is believed to have; -1 until asked
}

// An arrowPlace says where a field is in the Arrow schema.
type arrowPlace struct {
	column   int
	element  int            // in a fixed-size list,
	size     int            // whose size this is; 0 elsewhere
	dataType arrow.DataType // of the field's own values
}

func openArrow(r io.Reader, opts Options) (source, error) {
	ipc, err := arrowipc.NewReader(r)
	if err != nil {
		return nil, err
	}
	s := &arrowSource{ipc: ipc, total: -1}
	if err := s.listFields(len(opts.Fields) > 0); err != nil {
		_ = ipc.Close()
		return nil, err
	}
	s.loader.start(ipc.Schema(), s.places, opts.NAValues)
	return s, nil
}

// listFields lays the columns out as fields. chosen says that Options.Fields is set.
func (s *arrowSource) listFields(chosen bool) error {
	schema := s.ipc.Schema()
	if err := s.checkWidth(schema); err != nil {
		return err
	}
	s.list, s.places = make([]field, 0, schema.NumFields()), make([]arrowPlace, 0, schema.NumFields())
	for i := range schema.NumFields() {
		column := schema.Field(i)
		if size, element := arrowBlock(column.Type); size > 0 {
			for k := range size {
				s.list = append(s.list, field{name: column.Name + "_" + strconv.Itoa(k+1), numeric: true})
				s.places = append(s.places, arrowPlace{column: i, element: k, size: size, dataType: element})
			}
			continue
		}
		values := arrowValueType(column.Type)
		f := field{name: column.Name, numeric: isArrowNumber(values) || isArrowString(values) && column.Metadata.FindKey(arrowNumbersKey) >= 0}
		if _, nested := values.(arrow.NestedType); nested {
			f.unreadable = fmt.Errorf("the Arrow type %s is nested, and is not supported; flatten the column, or leave it out by naming the features with --fields", values.Name())
			if chosen && carriedByName(f.name) { // under that name it could not be left out
				f.name = "nested " + f.name
			}
		}
		s.list, s.places = append(s.list, f), append(s.places, arrowPlace{column: i, dataType: column.Type})
	}
	if digest, marked := schema.Metadata().GetValue(arrowNoHeaderKey); marked && digest == arrowNamesDigest(schema.Fields()) {
		s.noHeader = true
		for i := range s.list {
			s.list[i].name = ""
		}
	}
	return nil
}

// arrowBlock returns the size and element of a fixed-size list of numbers, or 0.
func arrowBlock(t arrow.DataType) (size int, element arrow.DataType) {
	if list, ok := t.(*arrow.FixedSizeListType); ok && isArrowNumber(list.Elem()) {
		return int(list.Len()), list.Elem()
	}
	return 0, nil
}

// checkWidth believes very long lists only once a row of them has arrived.
func (s *arrowSource) checkWidth(schema *arrow.Schema) error {
	const harmless = 1 << 14
	elements := 0
	for i := range schema.NumFields() {
		size, _ := arrowBlock(schema.Field(i).Type)
		elements += size
	}
	if elements > arrowipc.MaxColumns {
		return fmt.Errorf("the Arrow lists have %d elements a row, and the limit is %d columns; if rows and columns are swapped, transpose the table", elements, arrowipc.MaxColumns)
	}
	if elements <= harmless {
		return nil
	}
	err := s.advance()
	if errors.Is(err, io.EOF) || err == nil && arrowMaxGrowth*s.record.StoredSize() < int64(elements) {
		return fmt.Errorf("the Arrow lists claim %d elements a row, and no such row follows; check the step that wrote it, or write it uncompressed", elements)
	}
	return err
}

func arrowNamesDigest(fields []arrow.Field) string {
	var names []byte
	for i := range fields {
		names = append(append(names, fields[i].Name...), 0)
	}
	return strconv.FormatUint(uint64(crc32.ChecksumIEEE(names)), 16)
}

func (s *arrowSource) format() Format {
	if s.ipc.IsFile() {
		return ArrowFile
	}
	return ArrowStream
}

func (s *arrowSource) fields() ([]field, bool)            { return s.list, s.noHeader }
func (s *arrowSource) notes() []string                    { return nil }
func (s *arrowSource) close() error                       { return s.ipc.Close() }
func (s *arrowSource) lend(room func(rows int) []float64) { s.room = room }

// advance finds a record batch with rows left.
func (s *arrowSource) advance() (err error) {
	for s.record == nil || s.position == s.record.Rows {
		s.record, s.position = nil, 0 // what it has cached can go
		if s.record, err = s.ipc.Next(); err != nil {
			return err
		}
	}
	return nil
}

func (s *arrowSource) next(plan *plan) (*Batch, bool, error) {
	if err := s.advance(); err != nil {
		return nil, false, err
	}
	s.loader.prepare(plan)
	rows, p := s.nextRows(len(plan.features)), len(plan.features)
	var values []float64
	if s.room != nil && p > 0 {
		values = s.room(rows)
	} else {
		values = hugepage.Recycled(rows * p)
	}
	batch, gaps, err := s.loader.load(arrowRows{s.record, s.position, s.position + rows, s.delivered + 1}, values)
	s.position, s.delivered = s.position+rows, s.delivered+rows
	return batch, gaps, err
}

// nextRows returns the length of the next batch: the rest of the record batch,
// or a multiple of 8. Each column is a read of its own, so a wide table gets more.
func (s *arrowSource) nextRows(features int) int {
	left, width := s.record.Rows-s.position, s.loader.width
	rows := max(min(arrowBatchValues/width, 1<<16), min(512, 8*arrowBatchValues/width), 8) &^ 7
	// Parts of a compressed column cost a copy of it all.
	direct := s.room != nil && s.record.Compressed() && s.position == 0 && 8*int64(left)*int64(features) <= arrowMaxGrowth*s.record.StoredSize()
	if direct || left <= rows+rows/4 {
		return left
	}
	return rows
}

func (s *arrowSource) rowsLeft() int {
	left := 0
	if s.record != nil {
		left = s.believed(int64(s.record.Rows-s.position), s.record.StoredSize())
	}
	if s.total < 0 {
		s.total = s.delivered + left + s.believed(s.ipc.Remaining())
	}
	return max(left, s.total-s.delivered)
}

// believed caps a claim of rows by the bytes that are there to hold them.
func (s *arrowSource) believed(rows, size int64) int {
	return int(max(0, min(rows, arrowMaxGrowth*size/8/int64(max(1, s.loader.width)))))
}
