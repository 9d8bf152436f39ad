package arrowipc

import (
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	flatbuffers "github.com/google/flatbuffers/go"
)

// A Body lists the arrays of a batch to be written, and copies none of them.
// The zero value is empty.
type Body struct {
	nodes, buffers []int64 // pairs: length and nulls; offset and size
	viewBuffers    []int64
	runs           [][]byte // buffers that adjoin in memory are written in one call
	size           int64
}

// Reset empties the body.
func (b *Body) Reset() {
	clear(b.runs)
	*b = Body{nodes: b.nodes[:0], buffers: b.buffers[:0], runs: b.runs[:0]}
}

// Add appends an array with the buffers that the format gives its type. Its
// children come next.
func (b *Body) Add(length, nulls int, buffers ...[]byte) {
	b.nodes = append(b.nodes, int64(length), int64(nulls))
	for _, buffer := range buffers {
		b.buffers = append(b.buffers, b.size, int64(len(buffer)))
		b.size += int64(padded(len(buffer)))
		switch last := len(b.runs) - 1; {
		case len(buffer) == 0:
		case last >= 0 && adjoins(b.runs[last], buffer):
			b.runs[last] = b.runs[last][:len(b.runs[last])+len(buffer)]
		default:
			b.runs = append(b.runs, buffer)
		}
	}
}

// AddViews appends an array of string or binary views into one buffer of data.
func (b *Body) AddViews(length, nulls int, valid, views, data []byte) {
	b.Add(length, nulls, valid, views, data)
	b.viewBuffers = append(b.viewBuffers, 1)
}

func adjoins(run, next []byte) bool {
	return len(run)%8 == 0 && cap(run)-len(run) >= len(next) && &run[:len(run)+1][len(run)] == &next[0]
}

func padded(size int) int { return (size + 7) &^ 7 }

func (b *Body) addData(data arrow.ArrayData) error {
	id := data.DataType().ID()
	if data.Offset() != 0 || id == arrow.DICTIONARY || id == arrow.STRING_VIEW || id == arrow.BINARY_VIEW {
		return fmt.Errorf("arrowipc: this array of %s must be written through a Body", data.DataType())
	}
	var buffers [][]byte
	if id != arrow.NULL {
		buffers = make([][]byte, len(data.DataType().Layout().Buffers))
	}
	for i := range buffers {
		if buffer := data.Buffers()[i]; buffer != nil && (i > 0 || data.NullN() > 0) {
			buffers[i] = buffer.Bytes()
		}
	}
	b.Add(data.Len(), data.NullN(), buffers...)
	for _, child := range data.Children() {
		if err := b.addData(child); err != nil {
			return err
		}
	}
	return nil
}

// describe builds the RecordBatch table.
func (b *Body) describe(builder *flatbuffers.Builder, rows int) flatbuffers.UOffsetT {
	var viewBuffers flatbuffers.UOffsetT
	if b.viewBuffers != nil {
		viewBuffers = structVector(builder, b.viewBuffers, 1)
	}
	buffers, nodes := structVector(builder, b.buffers, 2), structVector(builder, b.nodes, 2)
	builder.StartObject(5)
	builder.PrependInt64Slot(0, int64(rows), 0)
	builder.PrependUOffsetTSlot(1, nodes, 0)
	builder.PrependUOffsetTSlot(2, buffers, 0)
	builder.PrependUOffsetTSlot(4, viewBuffers, 0)
	return builder.EndObject()
}

// structVector builds a vector whose elements are so many integers each.
func structVector(builder *flatbuffers.Builder, integers []int64, each int) flatbuffers.UOffsetT {
	builder.StartVector(8*each, len(integers)/each, 8)
	for _, x := range slices.Backward(integers) {
		builder.PlaceInt64(x)
	}
	return builder.EndVector(len(integers) / each)
}
