package parquet

import (
	"encoding/binary"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/parquet-go/parquet-go/format"
)

// read returns the next rows of the chunk in their Arrow type. Unless they are
// to be kept, they last until the next call.
func (c *columnReader) read(rows int, keep bool, w *workspace) *values {
	stored, null := c.readStored(rows, w)
	if keep {
		c.stored, c.null = values{}, nil
	}
	if c.values.ID() == arrow.NULL {
		stored, null = values{Width: 1}, slices.Repeat([]bool{true}, rows)
	}
	v := c.convert(stored)
	if c.categories {
		v = c.codes.encode(v)
	}
	if null != nil {
		spread(&v, null)
	}
	c.file.decoded.spend(rows + len(v.Data))
	return &v
}

// convert returns stored values in the column's Arrow type, in the same memory if their bytes are the same.
func (t *columnType) convert(stored values) values {
	width := widthOf(t.values)
	var each func(dst, value []byte)
	switch text, isBytes := t.values.(arrow.BinaryDataType); {
	case isBytes:
		for i := 0; text.IsUtf8() && i < stored.Len(); i++ {
			if !utf8.Valid(stored.At(i)) {
				panic(damaged("a string is not UTF-8"))
			}
		}
		return stored
	case arrow.IsDecimal(t.values.ID()) && t.physical >= format.ByteArray:
		var reversed []byte
		each = func(dst, value []byte) {
			reversed = append(reversed[:0], value...)
			slices.Reverse(reversed)
			resizeInteger(dst, reversed, true)
		}
	case width == stored.Width:
		return stored
	case t.physical == format.Int96:
		each = convertInt96
	default:
		signed := !arrow.IsUnsignedInteger(t.values.ID())
		each = func(dst, value []byte) { resizeInteger(dst, value, signed) }
	}
	return mapValues(&stored, width, each)
}

// mapValues returns values of a fixed width, each made from one of v.
func mapValues(v *values, width int, each func(dst, value []byte)) values {
	mapped := values{Data: make([]byte, v.Len()*width), Width: width}
	for i := range v.Len() {
		each(mapped.At(i), v.At(i))
	}
	return mapped
}

// resizeInteger copies a little-endian integer to another length.
func resizeInteger(dst, value []byte, signed bool) {
	if len(value) == 0 {
		panic(damaged("a number has no bytes"))
	}
	n := copy(dst, value)
	var extension byte
	if signed {
		extension = byte(int8(value[n-1]) >> 7)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = extension
	}
	for _, b := range value[n:] {
		if b != extension {
			panic(damaged("a number is too large for its type"))
		}
	}
}

// convertInt96 turns nanoseconds of a day, and a Julian day, into nanoseconds since 1970.
func convertInt96(dst, value []byte) {
	const julian1970, day = 2440588, 86400e9
	nanoseconds := int64(binary.LittleEndian.Uint64(value))
	days := int64(binary.LittleEndian.Uint32(value[8:])) - julian1970
	if math.Abs(float64(days)*day+float64(nanoseconds)) >= math.MaxInt64 {
		panic(refuse(`convert it in Python: pyarrow.parquet.write_table(pyarrow.parquet.read_table(FILE, `+
			`coerce_int96_timestamp_unit="us"), "data.parquet")`, "an INT96 timestamp is outside the years 1678 to 2261"))
	}
	binary.LittleEndian.PutUint64(dst, uint64(days*day+nanoseconds))
}

// spread moves values apart to make room for the nulls, which become zeros.
func spread(v *values, null []bool) {
	from := v.Len()
	switch v.Null = null; v.Width {
	case 0:
		v.Bounds = slices.Grow(v.Bounds, len(null)-from)[:len(null)+1]
		for i := len(null); i > 0; i-- {
			if v.Bounds[i] = v.Bounds[from]; !null[i-1] {
				from--
			}
		}
	case 8:
		extend(v, len(null)-from)
		spreadNumbers(arrow.GetData[uint64](v.Data), from, null)
	case 4:
		extend(v, len(null)-from)
		spreadNumbers(arrow.GetData[uint32](v.Data), from, null)
	default:
		extend(v, len(null)-from)
		for i := len(null) - 1; i >= from; i-- {
			if null[i] {
				clear(v.At(i))
			} else {
				from--
				copy(v.At(i), v.At(from))
			}
		}
	}
}

// spreadNumbers is spread for the usual widths, without a call for each value.
func spreadNumbers[T uint32 | uint64](v []T, from int, null []bool) {
	for i := len(null) - 1; i >= from; i-- {
		if null[i] {
			v[i] = 0
		} else {
			from--
			v[i] = v[from]
		}
	}
}

// categoryCodes number the values of a chunk in the order met. They meet its dictionary page
// first, so categories keep their order even if some pages do not use the dictionary.
type categoryCodes struct {
	codes      map[string]uint32
	categories values
	shared     *values // the categories as the latest batch saw them; later ones are only appended
}

// encode returns values as indices into a dictionary.
func (c *categoryCodes) encode(v values) values {
	if c.codes == nil {
		c.codes, c.categories = map[string]uint32{}, emptied(values{}, v.Width)
	}
	encoded := mapValues(&v, 4, func(dst, value []byte) {
		code, known := c.codes[string(value)]
		if !known {
			code = uint32(len(c.codes))
			c.codes[string(value)] = code
			push(&c.categories, value)
		}
		binary.LittleEndian.PutUint32(dst, code)
	})
	if c.shared == nil || c.shared.Len() < len(c.codes) {
		c.shared = new(c.categories)
	}
	encoded.Dictionary = c.shared
	return encoded
}
