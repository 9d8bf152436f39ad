package parquet

import (
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/klauspost/compress/snappy"
	"github.com/parquet-go/bitpack"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// A page ends at so many rows, or once it has so many bytes. Readers hold a page of each column.
const pageRows, pageBytes = 1 << 14, 1 << 20

var (
	plainEncodings      = []format.Encoding{format.Plain, format.RLE}
	dictionaryEncodings = []format.Encoding{format.Plain, format.RLE, format.RLEDictionary}
)

// A chunkWriter encodes one column of a row group.
type chunkWriter struct {
	storage
	out        []byte
	metadata   chunkMetadata // with offsets into out
	categories int           // in its dictionary

	page, packed []byte
}

// write sets c.out, in buffer if it fits.
func (c *chunkWriter) write(s storage, rows int, v *values, buffer []byte) {
	c.storage, c.out = s, buffer[:0]
	c.metadata = chunkMetadata{Type: s.physical, Encodings: plainEncodings, Codec: format.Snappy, Values: int64(rows)}
	encoding := format.Plain
	if c.categories = 0; v.Dictionary != nil {
		if v = withoutNullCategories(v); s.readAs.ID() == arrow.DICTIONARY {
			c.writeDictionary(v.Dictionary)
			encoding = format.RLEDictionary
		}
	}
	c.metadata.DataOffset = int64(len(c.out))
	for lo := 0; lo < rows; {
		hi := min(rows, lo+pageRows, lo+max(1, pageBytes/max(1, v.Width)))
		if v.Width == 0 {
			n, _ := slices.BinarySearch(v.Bounds[lo:hi], v.Bounds[lo]+pageBytes)
			hi = lo + n
		}
		c.writeData(v, lo, hi, encoding)
		lo = hi
	}
	c.metadata.Size = int64(len(c.out))
}

// withoutNullCategories moves nulls from a dictionary, where Parquet has none, to the rows.
func withoutNullCategories(v *values) *values {
	if !slices.Contains(v.Dictionary.Null, true) {
		return v
	}
	kept, recoded := emptied(values{}, v.Dictionary.Width), make([]uint32, v.Dictionary.Len())
	for i, null := range v.Dictionary.Null {
		if !null {
			recoded[i] = uint32(kept.Len())
			push(&kept, v.Dictionary.At(i))
		}
	}
	codes, null := slices.Clone(arrow.GetData[uint32](v.Data)), make([]bool, v.Len())
	for i, code := range codes {
		if null[i] = isNull(v, i) || v.Dictionary.Null[code]; !null[i] {
			codes[i] = recoded[code]
		}
	}
	return &values{Data: arrow.GetBytes(codes), Width: v.Width, Null: null, Dictionary: &kept}
}

func isNull(v *values, i int) bool { return v.Null != nil && v.Null[i] }

func (c *chunkWriter) writeDictionary(dictionary *values) {
	c.categories, c.metadata.Encodings = dictionary.Len(), dictionaryEncodings
	c.page = c.appendPlain(c.page[:0], dictionary, 0, c.categories)
	c.writePage(format.PageHeader{
		Type:                 format.DictionaryPage,
		DictionaryPageHeader: thrift.New(format.DictionaryPageHeader{NumValues: int32(c.categories)}),
	})
}

func (c *chunkWriter) writeData(v *values, lo, hi int, encoding format.Encoding) {
	nulls := 0
	if c.page = append(c.page[:0], 0, 0, 0, 0); v.Null == nil {
		c.page = append(binary.AppendUvarint(c.page, uint64(hi-lo)<<1), 1) // one run of values that are there
	} else {
		there := make([]uint32, hi-lo)
		for i, null := range v.Null[lo:hi] {
			if null {
				nulls++
			} else {
				there[i] = 1
			}
		}
		c.page = appendPackedRun(c.page, there, 1)
	}
	binary.LittleEndian.PutUint32(c.page, uint32(len(c.page)-4))
	switch {
	case encoding == format.RLEDictionary:
		width := max(1, bits.Len(uint(max(0, c.categories-1))))
		c.page = appendPackedRun(append(c.page, byte(width)), presentCodes(v, lo, hi), width)
	case c.physical == format.Boolean:
		var truths []uint32
		for i := lo; i < hi; i++ {
			if !isNull(v, i) {
				truths = append(truths, uint32(plainValue(v, i)[0]))
			}
		}
		c.page = appendBits(c.page, truths, 1)
	default:
		c.page = c.appendPlain(c.page, v, lo, hi)
	}
	c.writePage(format.PageHeader{Type: format.DataPage, DataPageHeader: thrift.New(format.DataPageHeader{
		NumValues: int32(hi - lo), Encoding: encoding, Statistics: format.Statistics{NullCount: int64(nulls)},
		DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE,
	})})
}

func presentCodes(v *values, lo, hi int) (codes []uint32) {
	for i := lo; i < hi; i++ {
		if !isNull(v, i) {
			codes = append(codes, binary.LittleEndian.Uint32(v.At(i)))
		}
	}
	return codes
}

// plainValue looks through a dictionary.
func plainValue(v *values, i int) []byte {
	if v.Dictionary != nil {
		return v.Dictionary.At(int(binary.LittleEndian.Uint32(v.At(i))))
	}
	return v.At(i)
}

// appendPlain appends values lo to hi without the nulls.
func (c *chunkWriter) appendPlain(dst []byte, v *values, lo, hi int) []byte {
	if v.Null == nil && v.Width > 0 && c.convert == nil {
		return append(dst, v.Data[lo*v.Width:hi*v.Width]...)
	}
	for i := lo; i < hi; i++ {
		switch {
		case isNull(v, i):
		case c.convert != nil:
			dst = slices.Grow(dst, c.width)[:len(dst)+c.width]
			c.convert(dst[len(dst)-c.width:], v.At(i))
		case v.Width == 0:
			dst = append(binary.LittleEndian.AppendUint32(dst, uint32(len(v.At(i)))), v.At(i)...)
		default:
			dst = append(dst, v.At(i)...)
		}
	}
	return dst
}

// appendPackedRun appends integers as the bit-packed kind of run that a hybrid reads.
func appendPackedRun(dst []byte, integers []uint32, width int) []byte {
	if len(integers) == 0 {
		return dst
	}
	return appendBits(binary.AppendUvarint(dst, uint64(len(integers)+7)/8<<1|1), integers, width)
}

// appendBits packs integers, and pads them to a group of eight.
func appendBits(dst []byte, integers []uint32, width int) []byte {
	start, size := len(dst), (len(integers)+7)/8*width
	dst = append(dst, make([]byte, size)...)
	bitpack.Pack(dst[start:], integers, uint(width))
	return dst
}

// writePage compresses c.page, and adds it to the chunk under a header that lacks only its sizes and checksum.
func (c *chunkWriter) writePage(header format.PageHeader) {
	if len(c.page) > maxPage {
		panic(refuse("write Arrow instead (--to arrow)", "a value or dictionary is over the limit of 1 GiB for a Parquet page"))
	}
	c.packed = snappy.Encode(c.packed[:cap(c.packed)], c.page)
	header.UncompressedPageSize, header.CompressedPageSize = int32(len(c.page)), int32(len(c.packed))
	header.CRC = int32(crc32.ChecksumIEEE(c.packed))
	encoded := encodeThrift(&header)
	c.out = append(append(c.out, encoded...), c.packed...)
	c.metadata.UnpackedSize += int64(len(encoded) + len(c.page))
}

func encodeThrift(structure any) []byte {
	encoded, err := thrift.Marshal(new(thrift.CompactProtocol), structure)
	if err != nil {
		panic(failure{err})
	}
	return encoded
}
