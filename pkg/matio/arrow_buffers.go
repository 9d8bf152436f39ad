package matio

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
	arrowViewSize, arrowViewInline = 16, 12
	// arrowViewGrowth bounds the text that views may stand for by sharing their bytes.
	arrowViewGrowth = 256 << 20
)

// unpackArrow returns the cells of an array that arrowipc has checked, in the
// same memory where it can. A dictionary's values are left to the caller.
func unpackArrow(array arrow.ArrayData) (*arrowCells, error) {
	c, n := newArrowCells(array.DataType()), array.Len()
	if n == 0 {
		return c, nil
	}
	buffer := func(i int) []byte { return array.Buffers()[i].Bytes() }
	c.null = arrowNulls(array)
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
			codes[i] = uint32(arrowUnsigned(indices[i*c.width:][:c.width]))
		}
		c.data, c.width = arrow.GetBytes(codes), arrowCodeWidth
	case arrow.BinaryViewDataType:
		if err := c.unpackViews(array); err != nil {
			return nil, err
		}
	case arrow.BinaryDataType:
		width, offsets := arrowOffsetWidth(t), buffer(1)
		c.data, c.bounds = buffer(2), make([]int, n+1)
		for i := range c.bounds {
			c.bounds[i] = int(arrowUnsigned(offsets[i*width:][:width]))
		}
	default:
		c.data = buffer(1)[:n*c.width]
	}
	if isArrowString(c.dataType) {
		for i := range n {
			if !c.isNull(i) && !utf8.Valid(c.cell(i)) {
				return nil, errors.New("the Arrow data is damaged (a string is not UTF-8); write or copy it again")
			}
		}
	}
	return c, nil
}

func arrowOffsetWidth(t arrow.DataType) int { return t.Layout().Buffers[1].ByteWidth }

func arrowNulls(array arrow.ArrayData) []bool {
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

func (c *arrowCells) unpackViews(array arrow.ArrayData) error {
	views, data := array.Buffers()[1].Bytes(), array.Buffers()[2:]
	size, limit := uint64(0), uint64(arrowViewGrowth)
	for _, buffer := range array.Buffers()[1:] {
		limit += uint64(buffer.Len())
	}
	for view := range slices.Chunk(views, arrowViewSize) {
		size += arrowUnsigned(view[:4])
	}
	if size > limit {
		return fmt.Errorf("its views repeat more than the limit of %d MiB of text in a batch; cast the column to a dictionary", arrowViewGrowth>>20)
	}
	c.data = make([]byte, 0, size)
	for view := range slices.Chunk(views, arrowViewSize) {
		length, text := arrowUnsigned(view[:4]), view[4:]
		if length > arrowViewInline {
			text = data[arrowUnsigned(view[8:12])].Bytes()[arrowUnsigned(view[12:]):]
		}
		c.data = append(c.data, text[:length]...)
		c.bounds = append(c.bounds, len(c.data))
	}
	return nil
}

// pack adds the cells to a body as an array of their type.
func (c *arrowCells) pack(body *arrowipc.Body) error {
	n := c.len()
	var valid []byte
	nulls := 0
	if c.null != nil {
		valid, nulls = arrowBitmap(n, func(i int) bool { return !c.null[i] })
	}
	if c.width == 0 && c.bounds[n]-c.bounds[0] > math.MaxInt32 {
		return errors.New("it has over 2 GiB of text in one Arrow batch; write CSV instead (--to csv)")
	}
	switch t := c.dataType.(type) {
	case *arrow.NullType:
		body.Add(n, n)
	case *arrow.BooleanType:
		bits, _ := arrowBitmap(n, func(i int) bool { return c.data[i] != 0 })
		body.Add(n, nulls, valid, bits)
	case *arrow.DictionaryType:
		bits := t.BitWidth()
		if arrow.IsSignedInteger(t.IndexType.ID()) {
			bits--
		}
		if c.dictionary.len() > 1<<min(bits, 32) {
			return fmt.Errorf("its dictionaries together have more values than %s can number; cast it to string, or write CSV (--to csv)", t.IndexType)
		}
		body.Add(n, nulls, valid, arrowIntegers(n, t.BitWidth()/8, c.code))
	case arrow.BinaryViewDataType:
		body.AddViews(n, nulls, valid, c.views(), c.data[c.bounds[0]:c.bounds[n]])
	case arrow.BinaryDataType:
		offsets := arrowIntegers(n+1, arrowOffsetWidth(t), func(i int) int { return c.bounds[i] - c.bounds[0] })
		body.Add(n, nulls, valid, offsets, c.data[c.bounds[0]:c.bounds[n]])
	default:
		body.Add(n, nulls, valid, c.data)
	}
	return nil
}

func (c *arrowCells) views() []byte {
	views := make([]byte, arrowViewSize*c.len())
	for i := range c.len() {
		view, cell := views[arrowViewSize*i:][:arrowViewSize], c.cell(i)
		binary.LittleEndian.PutUint32(view, uint32(len(cell)))
		if copy(view[4:], cell); len(cell) > arrowViewInline {
			binary.LittleEndian.PutUint64(view[8:], uint64(c.bounds[i]-c.bounds[0])<<32)
		}
	}
	return views
}

// arrowBitmap returns n bits, and how many of them are not set; those are nulls.
func arrowBitmap(n int, isSet func(i int) bool) (bits []byte, unset int) {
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

func arrowIntegers(n, width int, at func(i int) int) []byte {
	data := make([]byte, n*width+8)
	for i := range n {
		binary.LittleEndian.PutUint64(data[i*width:], uint64(at(i)))
	}
	return data[:n*width]
}

// packArrowFloats adds a float64 array, in which NaN is null.
func packArrowFloats(body *arrowipc.Body, values []float64, mayHaveNaN bool) {
	var valid []byte
	nulls := 0
	if mayHaveNaN && slices.ContainsFunc(values, math.IsNaN) {
		valid, nulls = arrowBitmap(len(values), func(i int) bool { return !math.IsNaN(values[i]) })
	}
	body.Add(len(values), nulls, valid, arrow.GetBytes(values))
}
