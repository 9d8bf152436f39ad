package arrowipc

import (
	"bytes"
	"encoding/binary"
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

func (l loader) loadAll(p *place) *array.Data { return l.load(p, 0, l.length(p)) }

// load returns values lo to hi of an array; lo is a multiple of 8.
func (l loader) load(p *place, lo, hi int) *array.Data {
	length, n, first := l.length(p), hi-lo, l.firstBuffer(p)
	if hi > length {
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
		for i := range l.viewBuffers[p.views+1] - l.viewBuffers[p.views] {
			add(l.whole(first + 2 + i))
		}
		checkViews(views, valid, buffers[2:])
	case arrow.BinaryDataType:
		data := l.whole(first + 2)
		add(l.offsets(p, lo, hi, len(data)))
		add(data)
	case arrow.FixedWidthDataType:
		add(l.native(part(1, t.BitWidth()), t))
	default: // lists and maps
		values := l.loadAll(&p.children[0])
		add(l.offsets(p, lo, hi, values.Len()))
		children = append(children, values)
	}
	return array.NewData(p.dataType, n, buffers, children, nulls, 0)
}

func (l loader) whole(i int) []byte {
	buffer := l.buffer(i, false, l.scratch)
	return buffer.read(0, buffer.size, l.scratch)
}

// offsets returns those of values lo to hi, which must rise within [0, limit].
func (l loader) offsets(p *place, lo, hi, limit int) []byte {
	offsetType := arrow.PrimitiveTypes.Int32
	if id := p.dataType.ID(); id == arrow.LARGE_STRING || id == arrow.LARGE_BINARY || id == arrow.LARGE_LIST {
		offsetType = arrow.PrimitiveTypes.Int64
	}
	width := offsetType.(arrow.FixedWidthDataType).Bytes()
	if lo == hi {
		return make([]byte, width)
	}
	buffer := l.buffer(l.firstBuffer(p)+1, false, l.scratch)
	offsets := l.native(buffer.read(int64(lo*width), int64((hi-lo+1)*width), l.scratch), offsetType)
	var previous uint64
	for at := 0; at < len(offsets); at += width {
		offset := unsigned(offsets[at : at+width])
		if offset < previous || offset > uint64(limit) || offset>>(8*width-1) != 0 {
			panic(damaged("an offset points outside its array"))
		}
		previous = offset
	}
	return offsets
}

func unsigned(littleEndian []byte) uint64 {
	var padded [8]byte
	copy(padded[:], littleEndian)
	return binary.LittleEndian.Uint64(padded[:])
}

// dictionary returns the values that the indices point to.
func (l loader) dictionary(p *place, t *arrow.DictionaryType, indices, valid []byte) *array.Data {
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

// checkViews also clears the views of nulls, which may hold anything.
func checkViews(views, valid []byte, data []*memory.Buffer) {
	const size, inline = 16, 12
	for i := range len(views) / size {
		view := views[i*size:][:size]
		if valid != nil && !bitutil.BitIsSet(valid, i) {
			clear(view)
		}
		length, buffer, offset := unsigned(view[:4]), unsigned(view[8:12]), unsigned(view[12:])
		if length > inline && (buffer >= uint64(len(data)) || offset+length > uint64(min(data[buffer].Len(), 1<<31-1))) {
			panic(damaged("a string view points outside its buffer"))
		}
	}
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
