package arrow

import (
	"io"
	"sync/atomic"

	"github.com/apache/arrow/go/v15/arrow"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/hugepage"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// An encoder gathers rows into record batches whose length depends on the
// number of columns alone, unless a dictionary is too long for its indices.
type encoder struct {
	out    io.Writer
	file   bool
	schema table.Schema
	ipc    *arrowipc.Writer // made with the first record batch, which decides the types
	body   arrowipc.Body

	capacity, rows int
	features       []float64 // column j starts at j*stride
	stride         int       // at most capacity
	mayHaveNaN     atomic.Bool
	carried        []carriedColumn
}

// NewEncoder returns an encoder of an IPC stream or file.
func NewEncoder(w io.Writer, format formats.Format, schema table.Schema) table.Encoder {
	e := newEncoder(schema)
	e.out, e.file = w, format == formats.ArrowFile
	// Each column costs 48 bytes of metadata in each record batch.
	width := max(1, len(schema.Columns))
	e.capacity = max(min(batchValues/width, 1<<16), min(32, 4*batchValues/width), 8) &^ 7
	return e
}

func newEncoder(schema table.Schema) *encoder {
	e := &encoder{schema: schema}
	for _, column := range schema.Columns {
		if !column.IsFeature {
			e.carried = append(e.carried, carriedColumn{name: column.Name})
		}
	}
	return e
}

func (e *encoder) Write(b *table.Batch) error { return e.add(b, e.Flush) }

// add gathers a batch, and calls flush whenever it needs room.
func (e *encoder) add(b *table.Batch, flush func() error) error {
	for lo := 0; lo < b.Len(); {
		// A full record batch waits for the next row: the first may be the whole table.
		if e.rows == e.capacity {
			if err := flush(); err != nil {
				return err
			}
		}
		hi := min(b.Len(), lo+e.capacity-e.rows)
		if b.Features != nil {
			e.gather(b.Features.RawMatrix(), lo, hi)
		}
		for i, v := range b.Carried {
			e.carried[i].parts = append(e.carried[i].parts, v.Slice(lo, hi))
		}
		e.rows, lo = e.rows+hi-lo, hi
	}
	return nil
}

// makeRoom grows features. A table that comes as one short batch, as a matrix
// does, gets no more than it needs, since new memory is slow to touch.
func (e *encoder) makeRoom(rows, columns int) {
	if rows <= e.stride {
		return
	}
	old, oldStride := e.features, e.stride
	if e.stride = e.capacity; old == nil {
		e.stride = (rows + 7) &^ 7
	}
	e.features = hugepage.Floats(e.stride * columns)
	hugepage.Touch(e.features)
	for j := range columns {
		copy(e.features[j*e.stride:], old[j*oldStride:][:e.rows])
	}
}

// gather transposes rows lo to hi into the record batch.
func (e *encoder) gather(m blas64.General, lo, hi int) {
	e.makeRoom(e.rows+hi-lo, m.Cols)
	const stripRows, tileColumns = 8, 512
	width := min(m.Cols, tileColumns)
	height, across := tileValues/width&^7, (m.Cols+width-1)/width
	parallel.For(across*((hi-lo+height-1)/height), func(_, task int) {
		top, left := lo+task/across*height, task%across*width
		bottom, right := min(hi, top+height), min(m.Cols, left+width)
		var strip [stripRows][]float64
		for ; top < bottom; top += stripRows {
			lines := strip[:min(stripRows, bottom-top)]
			for k := range lines {
				lines[k] = m.Data[(top+k)*m.Stride:][left:right]
			}
			if !transposeLines(e.features[left*e.stride+e.rows+top-lo:], e.stride, lines) {
				e.mayHaveNaN.Store(true)
			}
		}
	})
}

// start begins the output. whole says that the rows so far are all there will be.
func (e *encoder) start(whole bool) (err error) {
	for i := range e.carried {
		e.carried[i].chooseType(whole, e.file)
	}
	e.ipc, err = arrowipc.NewWriter(e.out, e.arrowSchema(), e.file)
	return err
}

// arrowSchema returns the schema, once the carried columns have their types.
func (e *encoder) arrowSchema() *arrow.Schema {
	fields, carried := make([]arrow.Field, len(e.schema.Columns)), e.carried
	for i, column := range e.schema.Columns {
		fields[i] = arrow.Field{Name: column.Name, Type: arrow.PrimitiveTypes.Float64, Nullable: true}
		if !column.IsFeature {
			fields[i].Type, fields[i].Metadata, carried = carried[0].dataType, carried[0].metadata, carried[1:]
		}
	}
	var keys, values []string
	if e.schema.NoHeader {
		keys, values = append(keys, noHeaderKey), append(values, namesDigest(fields))
	}
	if e.schema.Complex != table.NotComplex {
		keys, values = append(keys, complexKey), append(values, complexForms[e.schema.Complex])
	}
	metadata := arrow.NewMetadata(keys, values)
	return arrow.NewSchema(fields, &metadata)
}

func (e *encoder) Flush() error {
	if e.rows == 0 {
		return nil
	}
	if e.ipc == nil {
		if err := e.start(false); err != nil {
			return err
		}
	}
	rows, vectors, mayHaveNaN := e.take()
	for lo := 0; lo < rows; {
		hi := e.batchEnd(vectors, lo, rows)
		if err := e.writeBatch(vectors, lo, hi, mayHaveNaN); err != nil {
			return err
		}
		lo = hi
	}
	return nil
}

// take returns the gathered rows and their carried columns. Their features last until the next batch is added.
func (e *encoder) take() (rows int, vectors []table.Cells, mayHaveNaN bool) {
	vectors = make([]table.Cells, len(e.carried))
	for i := range e.carried {
		vectors[i], e.carried[i].parts = table.Concat(e.carried[i].parts...), nil
	}
	rows, e.rows = e.rows, 0
	return rows, vectors, e.mayHaveNaN.Swap(false)
}

// batchEnd returns where the record batch that starts at row lo ends. In a stream that is before
// hi if the rows use more values of a dictionary than its indices can tell apart.
func (e *encoder) batchEnd(vectors []table.Cells, lo, hi int) int {
	for _, v := range vectors {
		if typed, ok := v.(*cells); ok && !e.file && typed.overflows() {
			n, _ := typed.Slice(lo, hi).(*cells).indexable()
			hi = lo + n
		}
	}
	return hi
}

// writeBatch writes rows lo to hi of the features and of the carried columns' vectors.
func (e *encoder) writeBatch(vectors []table.Cells, lo, hi int, mayHaveNaN bool) error {
	e.body.Reset()
	features, carried := e.features, e.carried
	for _, column := range e.schema.Columns {
		if column.IsFeature {
			packFloats(&e.body, features[lo:hi], mayHaveNaN)
			features = features[e.stride:]
			continue
		}
		if err := carried[0].pack(&e.body, vectors[0].Slice(lo, hi), e.file); err != nil {
			return &table.Error{Column: column.Name, Err: err}
		}
		carried, vectors = carried[1:], vectors[1:]
	}
	if !e.file {
		if err := e.writeDictionaries(); err != nil {
			return err
		}
	}
	return e.ipc.WriteBatch(hi-lo, &e.body)
}

// writeDictionaries writes the dictionaries that have changed. A stream replaces them as it
// goes; a file cannot, so it gets their union at its end.
func (e *encoder) writeDictionaries() error {
	id := -1
	for i := range e.carried {
		column := &e.carried[i]
		if column.dictionary == nil {
			continue
		}
		if id++; column.dictionary == column.written {
			continue
		}
		var body arrowipc.Body
		if err := column.dictionary.pack(&body); err != nil {
			return &table.Error{Column: column.name, Err: err}
		}
		if err := e.ipc.WriteDictionary(id, column.dictionary.Len(), &body); err != nil {
			return err
		}
		column.written = column.dictionary
	}
	return nil
}

func (e *encoder) Close() error {
	if e.ipc == nil {
		if err := e.start(true); err != nil {
			return err
		}
	}
	if err := e.Flush(); err != nil {
		return err
	}
	if err := e.writeDictionaries(); err != nil {
		return err
	}
	return e.ipc.Close()
}
