package arrow

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/bitutil"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
)

const (
	viewSize, viewInline = 16, 12
	// maxViewGrowth bounds the text that views may stand for by sharing their bytes.
	maxViewGrowth = 256 << 20
)

// unpack returns the cells of an array that arrowipc has checked, in the
// same memory where it can. A dictionary's values are left to the caller.
func unpack(array arrow.ArrayData) (*cells, error) {
	c, n := newCells(array.DataType()), array.Len()
	if n == 0 {
		return c, nil
	}
	buffer := func(i int) []byte { return array.Buffers()[i].Bytes() }
	c.null = nullMask(array)
	switch t := c.dataType.(type) {
	case *arrow.NullType:
		c.data = make([]byte, n)
	case *arrow.BooleanType:
		c.data = make([]byte, n)
		for i, bits := 0, buffer(1); i < n; i++ {
			c.data[i] = bits[i/8] >> (i % 8) & 1
		}
	case *arrow.DictionaryType:
		codes := make([]uint32, n)
		for i, indices := 0, buffer(1); i < n; i++ {
			codes[i] = uint32(decodeUnsigned(indices[i*c.width:][:c.width]))
		}
		c.data, c.width = arrow.GetBytes(codes), codeWidth
	case arrow.BinaryViewDataType:
		if err := c.unpackViews(array); err != nil {
			return nil, err
		}
	case arrow.BinaryDataType:
		width, offsets := offsetWidth(t), buffer(1)
		c.data, c.bounds = buffer(2), make([]int, n+1)
		for i := range c.bounds {
			c.bounds[i] = int(decodeUnsigned(offsets[i*width:][:width]))
		}
	case *arrow.StructType:
		c.unpackMembers(array)
	default:
		c.data = buffer(1)[:n*c.width]
	}
	if isString(c.dataType) {
		for i := range n {
			if !c.isNull(i) && !utf8.Valid(c.cell(i)) {
				return nil, errors.New("the Arrow data is damaged (a string is not UTF-8); write or copy it again")
			}
		}
	}
	return c, nil
}

// unpackMembers puts the members of a flat struct side by side. A cell is null if any member is.
func (c *cells) unpackMembers(array arrow.ArrayData) {
	n, at := array.Len(), 0
	if c.data = make([]byte, n*c.width); c.null == nil {
		c.null = make([]bool, n)
	}
	for k, member := range arrowipc.FlatStruct(c.dataType) {
		child, width := array.Children()[k], member.Bytes()
		values, null := child.Buffers()[1].Bytes(), nullMask(child)
		for i := range n {
			copy(c.cell(i)[at:], values[i*width:][:width])
			c.null[i] = c.null[i] || null != nil && null[i]
		}
		at += width
	}
}

func offsetWidth(t arrow.DataType) int { return t.Layout().Buffers[1].ByteWidth }

func nullMask(array arrow.ArrayData) []bool {
	switch {
	case array.DataType().ID() == arrow.NULL:
		return slices.Repeat([]bool{true}, array.Len())
	case array.NullN() == 0:
		return nil
	}
	null, valid := make([]bool, array.Len()), array.Buffers()[0].Bytes()
	for i := range null {
		null[i] = !bitutil.BitIsSet(valid, i)
	}
	return null
}

func (c *cells) unpackViews(array arrow.ArrayData) error {
	views, data := array.Buffers()[1].Bytes(), array.Buffers()[2:]
	size, limit := uint64(0), uint64(maxViewGrowth)
	for _, buffer := range array.Buffers()[1:] {
		limit += uint64(buffer.Len())
	}
	for view := range slices.Chunk(views, viewSize) {
		size += decodeUnsigned(view[:4])
	}
	if size > limit {
		return fmt.Errorf("its views repeat more than the limit of %d MiB of text in a batch; "+
			"cast the column to a dictionary", maxViewGrowth>>20)
	}
	c.data = make([]byte, 0, size)
	for view := range slices.Chunk(views, viewSize) {
		length, text := decodeUnsigned(view[:4]), view[4:]
		if length > viewInline {
			text = data[decodeUnsigned(view[8:12])].Bytes()[decodeUnsigned(view[12:]):]
		}
		c.data = append(c.data, text[:length]...)
		c.bounds = append(c.bounds, len(c.data))
	}
	return nil
}

// pack adds the cells to a body as an array of their type.
func (c *cells) pack(body *arrowipc.Body) error {
	n := c.Len()
	var valid []byte
	nulls := 0
	if c.null != nil {
		valid, nulls = bitmap(n, func(i int) bool { return !c.null[i] })
	}
	if c.width == 0 && c.bounds[n]-c.bounds[0] > math.MaxInt32 {
		return errors.New("it has over 2 GiB of text in one Arrow batch; write CSV instead (--to csv)")
	}
	switch t := c.dataType.(type) {
	case *arrow.NullType:
		body.Add(n, n)
	case *arrow.BooleanType:
		bits, _ := bitmap(n, func(i int) bool { return c.data[i] != 0 })
		body.Add(n, nulls, valid, bits)
	case *arrow.DictionaryType:
		if c.overflows() {
			return fmt.Errorf("its dictionaries together have more values than %s can index; "+
				"cast it to string, or write CSV (--to csv)", t.IndexType)
		}
		body.Add(n, nulls, valid, packIntegers(n, t.BitWidth()/8, c.code))
	case arrow.BinaryViewDataType:
		body.AddViews(n, nulls, valid, c.views(), c.data[c.bounds[0]:c.bounds[n]])
	case arrow.BinaryDataType:
		offsets := packIntegers(n+1, offsetWidth(t), func(i int) int { return c.bounds[i] - c.bounds[0] })
		body.Add(n, nulls, valid, offsets, c.data[c.bounds[0]:c.bounds[n]])
	case *arrow.StructType:
		body.Add(n, nulls, valid)
		at := 0
		for _, member := range arrowipc.FlatStruct(t) {
			values := make([]byte, 0, n*member.Bytes())
			for i := range n {
				values = append(values, c.cell(i)[at:][:member.Bytes()]...)
			}
			body.Add(n, nulls, valid, values)
			at += member.Bytes()
		}
	default:
		body.Add(n, nulls, valid, c.data)
	}
	return nil
}

func (c *cells) views() []byte {
	views := make([]byte, viewSize*c.Len())
	for i := range c.Len() {
		view, cell := views[viewSize*i:][:viewSize], c.cell(i)
		binary.LittleEndian.PutUint32(view, uint32(len(cell)))
		if copy(view[4:], cell); len(cell) > viewInline {
			binary.LittleEndian.PutUint64(view[8:], uint64(c.bounds[i]-c.bounds[0])<<32)
		}
	}
	return views
}

// bitmap returns n bits, and how many of them are not set; those are nulls.
func bitmap(n int, isSet func(i int) bool) (bits []byte, unset int) {
	bits = make([]byte, (n+7)/8)
	for i := range n {
		if isSet(i) {
			bitutil.SetBit(bits, i)
		} else {
			unset++
		}
	}
	return bits, unset
}

func packIntegers(n, width int, at func(i int) int) []byte {
	data := make([]byte, n*width+8)
	for i := range n {
		binary.LittleEndian.PutUint64(data[i*width:], uint64(at(i)))
	}
	return data[:n*width]
}

// packFloats adds a float64 array, in which NaN is null.
func packFloats(body *arrowipc.Body, values []float64, mayHaveNaN bool) {
	var valid []byte
	nulls := 0
	if mayHaveNaN && slices.ContainsFunc(values, math.IsNaN) {
		valid, nulls = bitmap(len(values), func(i int) bool { return !math.IsNaN(values[i]) })
	}
	body.Add(len(values), nulls, valid, arrow.GetBytes(values))
}

// floatCells returns float64 cells in the same memory, in which NaN is null.
func floatCells(values []float64, mayHaveNaN bool) *cells {
	c := &cells{dataType: arrow.PrimitiveTypes.Float64, data: arrow.GetBytes(values), width: 8}
	if mayHaveNaN && slices.ContainsFunc(values, math.IsNaN) {
		c.null = make([]bool, len(values))
		for i, x := range values {
			c.null[i] = math.IsNaN(x)
		}
	}
	return c
}
