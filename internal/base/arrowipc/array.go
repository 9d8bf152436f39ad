package arrowipc

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// A loader builds arrays from a batch's buffers, checking every offset and index.
type loader struct {
	*Batch
	scratch *Scratch
}

func (l loader) length(p *place) int { return l.checkLength(int64At(l.nodes, 2*p.node)) }

// load returns values lo to hi of an array; lo is a multiple of 8.
func (l loader) load(p *place, lo, hi int) *array.Data {
	length, n, first := l.length(p), hi-lo, l.firstBuffer(p)
	if lo < 0 || hi < lo || hi > length {
		panic(damaged("an array is too short"))
	}
	// part returns the bits of these values in one of the array's buffers.
	part := func(buffer, bits int) []byte {
		start, end := int64(lo)*int64(bits)/8, (int64(hi)*int64(bits)+7)/8
		return l.buffer(first+buffer, n < length, l.scratch).read(start, end-start, l.scratch)
	}
	if p.dataType.ID() == arrow.NULL {
		return array.NewData(p.dataType, n, []*memory.Buffer{nil}, nil, n, 0)
	}
	switch p.dataType.ID() {
	case arrow.SPARSE_UNION, arrow.DENSE_UNION, arrow.RUN_END_ENCODED, arrow.LIST_VIEW, arrow.LARGE_LIST_VIEW:
		panic(refuse("cast it to float64 or string",
			"the Arrow type %s is not supported", p.dataType.Name()))
	}
	var valid []byte
	buffers, nulls := []*memory.Buffer{nil}, 0
	if int64At(l.nodes, 2*p.node+1) != 0 && n > 0 {
		valid = part(0, 1)
		buffers[0], nulls = memory.NewBufferBytes(valid), n-bitutil.CountSetBits(valid, 0, n)
	}
	add := func(data []byte) { buffers = append(buffers, memory.NewBufferBytes(data)) }

	var children []arrow.ArrayData
	switch t := p.dataType.(type) {
	case *arrow.DictionaryType:
		indices := l.native(part(1, t.BitWidth()), t.IndexType)
		add(indices)
		return array.NewDataWithDictionary(t, n, buffers, nulls, 0, l.dictionary(p, t, indices, valid))
	case *arrow.FixedSizeListType:
		size := int(t.Len())
		children = append(children, l.load(&p.children[0], lo*size, hi*size))
	case *arrow.StructType:
		for i := range p.children {
			children = append(children, l.load(&p.children[i], lo, hi))
		}
	case arrow.BinaryViewDataType:
		views := bytes.Clone(part(1, 8*arrow.ViewHeaderSizeBytes))
		add(views)
		for i, span := range viewSpans(views, valid, l.viewBuffers[p.views+1]-l.viewBuffers[p.views]) {
			add(l.span(first+2+i, span[0], span[1], n < length))
		}
	case arrow.BinaryDataType:
		offsets, start, end := l.offsets(p, lo, hi, n < length)
		add(offsets)
		add(l.span(first+2, start, end, n < length))
	case arrow.FixedWidthDataType:
		if p.narrowDecimal != nil {
			add(widenDecimals(l.native(part(1, p.narrowDecimal.BitWidth()), p.narrowDecimal), p.narrowDecimal.Bytes()))
		} else {
			add(l.native(part(1, t.BitWidth()), t))
		}
	default: // lists and maps
		offsets, start, end := l.offsets(p, lo, hi, n < length)
		values := l.load(&p.children[0], int(start)&^7, int(end))
		add(offsets)
		children = append(children, array.NewSliceData(values, start%8, int64(values.Len())))
	}
	return array.NewData(p.dataType, n, buffers, children, nulls, 0)
}

// span returns bytes start to end of buffer i.
func (l loader) span(i int, start, end int64, inParts bool) []byte {
	if start == end {
		return nil
	}
	return l.buffer(i, inParts, l.scratch).read(start, end-start, l.scratch)
}

// offsets returns those of values lo to hi, which must rise, counted from the
// first; and the range of data that they stand for.
func (l loader) offsets(p *place, lo, hi int, inParts bool) (offsets []byte, start, end int64) {
	offsetType, width := arrow.PrimitiveTypes.Int32, 4
	if id := p.dataType.ID(); id == arrow.LARGE_STRING || id == arrow.LARGE_BINARY || id == arrow.LARGE_LIST {
		offsetType, width = arrow.PrimitiveTypes.Int64, 8
	}
	if lo == hi {
		return make([]byte, width), 0, 0
	}
	stored := l.native(l.span(l.firstBuffer(p)+1, int64(lo*width), int64((hi+1)*width), inParts), offsetType)
	offsets = l.scratch.take(len(stored) + 8)
	first := unsigned(stored[:width])
	previous := first
	for at := 0; at < len(stored); at += width {
		offset := unsigned(stored[at : at+width])
		if offset < previous || offset>>(8*width-1) != 0 {
			panic(damaged("an offset points outside its array"))
		}
		binary.LittleEndian.PutUint64(offsets[at:], offset-first)
		previous = offset
	}
	return offsets[:len(stored)], int64(first), int64(previous)
}

func widenDecimals(values []byte, width int) []byte {
	wide := make([]int64, 0, 2*len(values)/width)
	for value := range slices.Chunk(values, width) {
		low := int64(unsigned(value)<<(64-8*width)) >> (64 - 8*width)
		wide = append(wide, low, low>>63)
	}
	return arrow.GetBytes(wide)
}

func unsigned(littleEndian []byte) uint64 {
	var padded [8]byte
	copy(padded[:], littleEndian)
	return binary.LittleEndian.Uint64(padded[:])
}

// dictionary returns the values that the indices point to.
func (l loader) dictionary(p *place, t *arrow.DictionaryType, indices, valid []byte) *array.Data {
	if !fitsDictionary(t.ValueType) {
		panic(refuse("cast it to float64 or string",
			"an Arrow dictionary of %s is not supported", t.ValueType.Name()))
	}
	values := l.dictionaries[p.dictionary]
	if values == nil { // allowed while every row is null
		values = array.MakeArrayOfNull(memory.DefaultAllocator, t.ValueType, 0)
	}
	limit, width := uint64(values.Len()), t.BitWidth()/8
	if !arrow.IsUnsignedInteger(t.IndexType.ID()) {
		limit = min(limit, 1<<(8*width-1))
	}
	for i := range len(indices) / width {
		if unsigned(indices[i*width:][:width]) >= limit && (valid == nil || bitutil.BitIsSet(valid, i)) {
			panic(damaged("an index points outside its dictionary"))
		}
	}
	return values.Data().(*array.Data)
}

// viewSpans returns the bytes of each buffer that the views use, and makes them
// count from there. It clears the views of nulls, which may hold anything.
func viewSpans(views, valid []byte, buffers int) [][2]int64 {
	const size, inline = 16, 12
	spans := make([][2]int64, buffers)
	for i := range len(views) / size {
		view := views[i*size:][:size]
		if valid != nil && !bitutil.BitIsSet(valid, i) {
			clear(view)
		}
		length, buffer, offset := int64(unsigned(view[:4])), unsigned(view[8:12]), int64(unsigned(view[12:]))
		if length <= inline {
			continue
		}
		if buffer >= uint64(buffers) || offset+length > math.MaxInt32 {
			panic(damaged("a string view points outside its buffer"))
		}
		span := &spans[buffer]
		if span[1] == 0 || offset < span[0] {
			span[0] = offset
		}
		span[1] = max(span[1], offset+length)
	}
	for view := range slices.Chunk(views, size) {
		if unsigned(view[:4]) > inline {
			binary.LittleEndian.PutUint32(view[12:], uint32(unsigned(view[12:]))-uint32(spans[unsigned(view[8:12])][0]))
		}
	}
	return spans
}

// native returns values in little-endian order, that of every machine we build for.
func (l loader) native(values []byte, t arrow.DataType) []byte {
	if !l.layout.bigEndian || t.ID() == arrow.BOOL || t.ID() == arrow.FIXED_SIZE_BINARY {
		return values
	}
	parts := []int{t.(arrow.FixedWidthDataType).BitWidth() / 8}
	switch t.ID() {
	case arrow.INTERVAL_DAY_TIME:
		parts = []int{4, 4}
	case arrow.INTERVAL_MONTH_DAY_NANO:
		parts = []int{4, 4, 8}
	}
	swapped := bytes.Clone(values)
	for rest := swapped; len(rest) > 0; {
		for _, size := range parts {
			slices.Reverse(rest[:size])
			rest = rest[size:]
		}
	}
	return swapped
}
