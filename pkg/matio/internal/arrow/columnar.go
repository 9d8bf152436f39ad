package arrow

import (
	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// This file lets another format that stores typed columns, such as Parquet, give and take
// them in Arrow's types. Its tables then behave exactly as they would in Arrow.

// Values are some rows of a column. A boolean takes one byte, and an index into a dictionary four.
type Values struct {
	Data   []byte
	Width  int    // of a value, or 0 if Bounds say where they start and end
	Bounds []int  // as in table.TextCells
	Null   []bool // nil if no value is null; a null still takes its width
	// Dictionary is set if the column has a dictionary type. Its values never change.
	Dictionary *Values
}

// Len returns the number of values.
func (v *Values) Len() int {
	if v.Width == 0 {
		return len(v.Bounds) - 1
	}
	return len(v.Data) / v.Width
}

// At returns the bytes of a value.
func (v *Values) At(i int) []byte {
	if v.Width == 0 {
		return v.Data[v.Bounds[i]:v.Bounds[i+1]]
	}
	return v.Data[i*v.Width:][:v.Width]
}

func (v *Values) cells(dataType arrow.DataType) *cells {
	return &cells{dataType: dataType, data: v.Data, width: v.Width, bounds: v.Bounds, null: v.Null}
}

func (c *cells) values() *Values {
	v := &Values{Data: c.data, Width: c.width, Bounds: c.bounds, Null: c.null}
	if c.dictionary != nil {
		v.Dictionary = c.dictionary.values()
	}
	return v
}

// A ColumnReader decodes the columns of a table. Nested columns are never asked for.
type ColumnReader interface {
	Schema() *arrow.Schema
	// Read decodes from 1 to limit rows of the plan's columns, or returns io.EOF. The result is indexed by
	// column, and its strings are UTF-8. The next call may reuse the memory of features, but not that of other columns.
	Read(plan *table.Plan, limit int) (rows int, columns []*Values, err error)
	// Size returns how many rows the table claims to have, and how many bytes are known to store them.
	Size() (rows, bytes int64)
}

type columnSource struct {
	converter
	format  formats.Format
	reader  ColumnReader
	decoded decodedRecord
	shared  []*Values // by column, the dictionary of its cells in decoded
}

// NewColumnSource returns the source of a ColumnReader, whose schema has no fixed-size lists.
func NewColumnSource(format formats.Format, reader ColumnReader, opts table.Options) table.Source {
	s := &columnSource{format: format, reader: reader}
	s.listFields(reader.Schema(), formats.Name(format), opts)
	s.loader.start(false, s.locations, opts.Missing)
	s.decoded, s.shared = make(decodedRecord, len(s.fields)), make([]*Values, len(s.fields))
	return s
}

func (s *columnSource) Format() formats.Format { return s.format }
func (s *columnSource) Close() error           { return nil }

func (s *columnSource) RowsLeft() int {
	rows, bytes := s.reader.Size()
	return max(0, s.plausibleRows(rows, bytes)-s.delivered)
}

func (s *columnSource) Next(plan *table.Plan) (*table.Batch, bool, error) {
	s.loader.prepare(plan)
	rows, columns, err := s.reader.Read(plan, s.batchRows())
	if err != nil {
		return nil, false, err
	}
	for i, v := range columns {
		if v == nil {
			continue
		}
		c := v.cells(s.locations[i].dataType)
		// Batches must be seen to share a dictionary, or it is merged with itself and written again.
		if v.Dictionary != s.shared[i] {
			c.dictionary, s.shared[i] = v.Dictionary.cells(valueType(c.dataType)), v.Dictionary
		} else if v.Dictionary != nil {
			c.dictionary = s.decoded[i].dictionary
		}
		s.decoded[i] = c
	}
	return s.convert(s.decoded, 0, rows)
}

// A decodedRecord is a record batch in memory, by column.
type decodedRecord []*cells

func (decodedRecord) decompressesWhole(int) bool { return false }

func (r decodedRecord) load(place location, lo, hi int, _ *arrowipc.Scratch) (*cells, error) {
	return r[place.column].Slice(lo, hi).(*cells), nil
}

func (r decodedRecord) Float64s(out [][]float64, columns []int, lo, hi int, _ *arrowipc.Scratch) error {
	clear(out)
	for k, column := range columns {
		if c := r[column]; c.dataType.ID() == arrow.FLOAT64 && c.null == nil {
			out[k] = arrow.GetData[float64](c.data)[lo:hi]
		}
	}
	return nil
}

// A ColumnWriter encodes the columns of a table.
type ColumnWriter interface {
	// Holds reports whether the format can store a type. Other columns become text.
	Holds(arrow.DataType) bool
	// Start comes before Write and Close.
	Start(*arrow.Schema)
	// Write must not keep the columns.
	Write(rows int, columns []*Values) error
	Close() error
}

type columnEncoder struct {
	gathered *encoder
	writer   ColumnWriter
	started  bool
}

// NewColumnEncoder returns an encoder that hands so many rows at a time to a ColumnWriter.
func NewColumnEncoder(writer ColumnWriter, schema table.Schema, rows int) table.Encoder {
	e := &columnEncoder{gathered: newEncoder(schema), writer: writer}
	e.gathered.capacity = (rows + 7) &^ 7
	return e
}

func (e *columnEncoder) Write(b *table.Batch) error {
	return e.gathered.add(b, func() error { return e.writeGathered(false) })
}

// Flush does nothing, since such a file cannot be read before it is closed.
func (e *columnEncoder) Flush() error { return nil }

func (e *columnEncoder) Close() error {
	if err := e.writeGathered(true); err != nil {
		return err
	}
	return e.writer.Close()
}

func (e *columnEncoder) start(whole bool) {
	for i := range e.gathered.carried {
		column := &e.gathered.carried[i]
		if column.chooseType(whole, false); !e.writer.Holds(column.dataType) {
			column.dataType, column.metadata = arrow.BinaryTypes.String, arrow.Metadata{}
		}
	}
	e.writer.Start(e.gathered.arrowSchema())
	e.started = true
}

func (e *columnEncoder) writeGathered(last bool) error {
	if !e.started {
		e.start(last)
	}
	g := e.gathered
	if g.rows == 0 {
		return nil
	}
	rows, vectors, mayHaveNaN := g.take()
	features, carried := g.features, g.carried
	columns := make([]*Values, len(g.schema.Columns))
	for i, column := range g.schema.Columns {
		if column.IsFeature {
			columns[i], features = floatCells(features[:rows], mayHaveNaN).values(), features[g.stride:]
			continue
		}
		typed, err := carried[0].typed(vectors[0])
		if err != nil {
			return &table.Error{Column: column.Name, Err: err}
		}
		columns[i], carried, vectors = typed.values(), carried[1:], vectors[1:]
	}
	return e.writer.Write(rows, columns)
}
