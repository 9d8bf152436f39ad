package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A craftedFile has one column and one page, of a kind that pyarrow does not write.
type craftedFile struct {
	element  format.SchemaElement
	codec    format.CompressionCodec
	encoding format.Encoding
	rows     int32
	page     string
	unpacked int // the size that its header claims, if not the page's own
}

func withFooter(start, footer []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(slices.Concat(start, footer), uint32(len(footer))), magic...)
}

func (c craftedFile) bytes() []byte {
	if c.unpacked == 0 {
		c.unpacked = len(c.page)
	}
	pages := append(encodeThrift(&format.PageHeader{
		UncompressedPageSize: int32(c.unpacked), CompressedPageSize: int32(len(c.page)),
		DataPageHeader: thrift.New(format.DataPageHeader{NumValues: c.rows, Encoding: c.encoding, DefinitionLevelEncoding: format.RLE}),
	}), c.page...)
	return withFooter(append([]byte(magic), pages...), encodeThrift(&footer{
		Schema: []format.SchemaElement{{NumChildren: thrift.New[int32](1)}, c.element},
		RowGroups: []rowGroup{{Rows: int64(c.rows), Chunks: []chunk{{Pages: chunkMetadata{
			Type: c.element.Type.V, Encodings: plainEncodings, Path: []string{""}, Codec: c.codec,
			Values: int64(c.rows), Size: int64(len(pages)), DataOffset: int64(len(magic)),
		}}}}},
	}))
}

// firstCells returns the text of the first cells of a file's column, or the error that reading all of it gives.
func firstCells(data []byte) string {
	in, _ := input.Open(bytes.NewReader(data), nil)
	source, err := Open(in, table.Options{})
	var cells []string
	for err == nil {
		var batch *table.Batch
		batch, _, err = source.Next(&table.Plan{Carried: []int{0}, Names: []string{"a"}})
		for i := 0; err == nil && i < batch.Len() && len(cells) < 3; i++ {
			cells = append(cells, string(batch.Carried[0].AppendText(nil, i)))
		}
	}
	if errors.Is(err, io.EOF) {
		return strings.Join(cells, " ")
	}
	return err.Error()
}

// The expected values follow the format's LogicalTypes.md and Compression.md.
func TestCraftedFiles(t *testing.T) {
	column := func(physical format.Type, converted deprecated.ConvertedType) format.SchemaElement {
		return format.SchemaElement{Type: thrift.New(physical), ConvertedType: thrift.New(converted),
			Precision: thrift.New[int32](9), Scale: thrift.New[int32](2)}
	}
	integers := column(format.Int32, deprecated.Int32)
	claim := func(codec format.CompressionCodec, page string) []byte {
		return craftedFile{element: integers, codec: codec, rows: 1, page: page, unpacked: 1 << 29}.bytes()
	}
	nulls := format.SchemaElement{Type: thrift.New(format.FixedLenByteArray), TypeLength: thrift.New[int32](64),
		RepetitionType: thrift.New(format.Optional)}
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"decimals of any length": {craftedFile{element: column(format.ByteArray, deprecated.Decimal), rows: 2,
			page: "\x01\x00\x00\x00\xff\x02\x00\x00\x00\x01\x00"}.bytes(), "-0.01 2.56"},
		"old unsigned": {craftedFile{element: column(format.Int32, deprecated.Uint32), rows: 1,
			page: "\xff\xff\xff\xff"}.bytes(), "4294967295"},
		"old timestamp": {craftedFile{element: column(format.Int64, deprecated.TimestampMillis), rows: 1,
			page: "\xe8\x03\x00\x00\x00\x00\x00\x00"}.bytes(), "1970-01-01T00:00:01Z"},
		"too large for its type": {craftedFile{element: column(format.Int32, deprecated.Int8), rows: 1,
			page: "\x80\x00\x00\x00"}.bytes(), "too large for its type"},
		"type that does not fit": {craftedFile{element: column(format.Double, deprecated.Date), rows: 1}.bytes(),
			"DATE in DOUBLE is not supported"},
		"Hadoop's LZ4": {craftedFile{element: integers, codec: format.Lz4, rows: 1, unpacked: 4,
			page: "\x00\x00\x00\x04\x00\x00\x00\x05\x40\x07\x01\x00\x00"}.bytes(), "263"},
		"LZO":            {claim(format.LZO, "x"), "LZO is not supported"},
		"Snappy's claim": {claim(format.Snappy, "\x80\x80\x80\x80\x02"), "does not decompress"},
		"endless nulls": {craftedFile{element: nulls, rows: 1<<31 - 1,
			page: "\x06\x00\x00\x00\xfe\xff\xff\xff\x0f\x00"}.bytes(), "more than 1 GiB plus 1000 times"},
		"endless list": {withFooter([]byte(magic), []byte("\x15\x02\x19\xfc\xff\xff\xff\xff\x07\x00")), "footer is invalid"},
		"deep footer":  {withFooter([]byte(magic), bytes.Repeat([]byte{0x1c}, 1<<20)), "footer is invalid"},
	} {
		if got := firstCells(c.data); got != c.want && (!strings.Contains(got, "; ") || !strings.Contains(got, c.want)) {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}
