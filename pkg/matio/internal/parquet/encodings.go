package parquet

import (
	"encoding/binary"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/parquet-go/parquet-go/format"

	arrowtable "github.com/tylerkit/tylerkit/pkg/matio/internal/arrow"
)

type values = arrowtable.Values

// oldDictionary is the name that older writers give to both a dictionary and its indices.
const oldDictionary = format.PlainDictionary //nolint:staticcheck // Their files must still be read.

// A decoder appends the next n values of a page to dst, as they are stored. Nulls are not among them.
type decoder func(dst *values, n int)

// emptied returns no values of a width, in the memory of old.
func emptied(old values, width int) values {
	v := values{Data: old.Data[:0], Width: width}
	if width == 0 {
		v.Bounds = append(old.Bounds[:0], 0)
	}
	return v
}

func push(dst *values, value []byte) {
	if dst.Data = append(dst.Data, value...); dst.Width == 0 {
		dst.Bounds = append(dst.Bounds, len(dst.Data))
	} else if len(value) != dst.Width {
		panic(damaged("a value has the wrong length"))
	}
}

// extend adds n values of fixed width to dst, and returns their memory.
func extend(dst *values, n int) []byte {
	start := len(dst.Data)
	dst.Data = slices.Grow(dst.Data, n*dst.Width)[:start+n*dst.Width]
	return dst.Data[start:]
}

// newDecoder returns the decoder of a data page.
func (c *columnReader) newDecoder(encoding format.Encoding, page cursor) decoder {
	isInteger := c.physical == format.Int32 || c.physical == format.Int64
	switch {
	case encoding == format.Plain:
		return plainDecoder(c.physical, page)
	case encoding == format.RLEDictionary, encoding == oldDictionary:
		bits := int(page.take(1)[0])
		c.indices.reset(page, bits)
		return c.lookUp
	case encoding == format.RLE && c.physical == format.Boolean:
		c.indices.reset(page.takePrefixed(), 1)
		return func(dst *values, n int) { gather(extend(dst, n), []byte{0, 1}, &c.indices) }
	case encoding == format.DeltaBinaryPacked && isInteger:
		return deltaDecoder(newDeltas(page))
	case encoding == format.DeltaLengthByteArray && c.physical == format.ByteArray:
		return c.byteArrayDecoder(nil, page)
	case encoding == format.DeltaByteArray && c.physical >= format.ByteArray:
		prefixes := newDeltas(page)
		return c.byteArrayDecoder(prefixes, prefixes.after())
	case encoding == format.ByteStreamSplit && c.width > 1:
		return splitDecoder(page, c.width)
	}
	panic(refuse(toArrow, "the Parquet encoding %s of %s is not supported", encoding, c.physical))
}

func plainDecoder(physical format.Type, page cursor) decoder {
	switch physical {
	case format.Boolean:
		bits := &hybrid{rest: page, bits: 1, packed: 8 * len(page)}
		return func(dst *values, n int) { gather(extend(dst, n), []byte{0, 1}, bits) }
	case format.ByteArray:
		return func(dst *values, n int) {
			for range n {
				push(dst, page.takePrefixed())
			}
		}
	}
	return func(dst *values, n int) { dst.Data = append(dst.Data, page.take(n*dst.Width)...) }
}

var errIndex = damaged("an index is outside its dictionary")

// lookUp is the decoder of indices into the chunk's dictionary.
func (c *columnReader) lookUp(dst *values, n int) {
	switch dst.Width {
	case 8:
		gather(arrow.GetData[uint64](extend(dst, n)), arrow.GetData[uint64](c.dictionary.Data), &c.indices)
		return
	case 4:
		gather(arrow.GetData[uint32](extend(dst, n)), arrow.GetData[uint32](c.dictionary.Data), &c.indices)
		return
	}
	// The size comes first, so that too much text is refused before it is copied.
	size, codes := len(dst.Data), make([]uint32, 0, n)
	for len(codes) < n {
		count, listed := c.indices.next(n - len(codes))
		if listed == nil {
			listed = slices.Repeat([]uint32{c.indices.repeated}, count)
		}
		codes = append(codes, listed...)
	}
	for _, code := range codes {
		if int(code) >= c.dictionary.Len() {
			panic(errIndex)
		}
		size += len(c.dictionary.At(int(code)))
	}
	c.reserveBatch(size)
	dst.Data = slices.Grow(dst.Data, size-len(dst.Data))
	for _, code := range codes {
		push(dst, c.dictionary.At(int(code)))
	}
}

// gather fills dst with the entries of a dictionary at the next indices.
func gather[T any](dst, dictionary []T, indices *hybrid) {
	for len(dst) > 0 {
		n, listed := indices.next(len(dst))
		run := dst[:n]
		if dst = dst[n:]; listed == nil {
			if int(indices.repeated) >= len(dictionary) {
				panic(errIndex)
			}
			for i := range run {
				run[i] = dictionary[indices.repeated]
			}
		}
		for i, index := range listed {
			if int(index) >= len(dictionary) {
				panic(errIndex)
			}
			run[i] = dictionary[index]
		}
	}
}

func deltaDecoder(integers *deltas) decoder {
	return func(dst *values, n int) {
		for range n {
			// Cutting the bytes wraps 32-bit values around, as their encoder did.
			dst.Data = binary.LittleEndian.AppendUint64(dst.Data, uint64(integers.next()))[:len(dst.Data)+dst.Width]
		}
	}
}

// byteArrayDecoder decodes the lengths of all values, followed by their bytes. With
// prefixes, each value starts with so many bytes of the one before.
func (c *columnReader) byteArrayDecoder(prefixes *deltas, page cursor) decoder {
	lengths := newDeltas(page)
	page = lengths.after()
	var value []byte
	return func(dst *values, n int) {
		for range n {
			shared := 0
			if prefixes != nil {
				if shared = int(int32(prefixes.next())); shared < 0 || shared > len(value) {
					panic(damaged("a prefix is longer than its value"))
				}
			}
			value = append(value[:shared], page.take(int(int32(lengths.next())))...)
			c.reserveBatch(len(dst.Data) + len(value))
			push(dst, value)
		}
	}
}

// splitDecoder decodes the first bytes of all values, followed by their second bytes and so on.
func splitDecoder(page []byte, width int) decoder {
	count, done := len(page)/width, 0
	return func(dst *values, n int) {
		if len(page)%width != 0 || n > count-done {
			panic(damaged("a page has too few values"))
		}
		out := extend(dst, n)
		for k := range width {
			for i, b := range page[k*count+done:][:n] {
				out[i*width+k] = b
			}
		}
		done += n
	}
}
