package arrowipc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
)

func TestRecognize(t *testing.T) {
	for head, want := range map[string]bool{
		"ARROW1\x00\x00": true, "\xff\xff\xff\xff\x78\x00\x00\x00": true, "\xff\xff": true, "\x7c\x01\x00\x00\x10\x00\x00\x00": true,
		"": false, "a,b\n1,2\n": false, "ARROW1,b": false, "\xff\xfea\x00,\x00b\x00": false, "a\x00,\x00b\x00\n\x00": false,
	} {
		if Recognize([]byte(head)) != want {
			t.Errorf("%q: want %v", head, want)
		}
	}
}

func TestBadArrays(t *testing.T) {
	float, text := arrow.PrimitiveTypes.Float64, arrow.BinaryTypes.String
	view := func(length, buffer, offset int32) *Body {
		body := &Body{}
		body.AddViews(1, 0, nil, int32s(length, 0, buffer, offset), make([]byte, 20))
		return body
	}
	list := func(buffers ...[]byte) *Body {
		body := bodyOf(1, 0, buffers...)
		body.Add(1, 0, nil, make([]byte, 8))
		return body
	}
	for name, c := range map[string]struct {
		dataType arrow.DataType
		rows     int
		body     *Body
		cause    string
	}{
		"short values":       {float, 2, bodyOf(2, 0, nil, make([]byte, 8)), "points outside"},
		"nulls, no bitmap":   {float, 1, bodyOf(1, 1, nil, make([]byte, 8)), "points outside"},
		"a buffer too few":   {float, 1, bodyOf(1, 0, nil), "does not match the schema"},
		"uneven columns":     {float, 2, bodyOf(1, 0, nil, make([]byte, 16)), "differ in length"},
		"negative rows":      {float, -1, bodyOf(-1, 0, nil, nil), "more values than it holds"},
		"rows from nothing":  {arrow.Null, 1 << 30, bodyOf(1<<30, 1<<30), "more values than it holds"},
		"falling offsets":    {text, 2, bodyOf(2, 0, nil, int32s(0, 2, 1), []byte("ab")), "an offset points outside"},
		"negative offset":    {text, 1, bodyOf(1, 0, nil, int32s(0, -1), []byte("ab")), "an offset points outside"},
		"offset past text":   {text, 1, bodyOf(1, 0, nil, int32s(0, 3), []byte("ab")), "points outside"},
		"view past its text": {arrow.BinaryTypes.StringView, 1, view(13, 0, 8), "points outside"},
		"view of no buffer":  {arrow.BinaryTypes.StringView, 1, view(13, 1, 0), "view points outside"},
		"negative view":      {arrow.BinaryTypes.StringView, 1, view(-1, 0, 0), "view points outside"},
		"list past values":   {arrow.ListOf(float), 1, list(nil, int32s(0, 2)), "too short"},
		"short fixed list":   {arrow.FixedSizeListOf(2, float), 1, list(nil), "too short"},
		"endless scale":      {&arrow.Decimal128Type{Precision: 5, Scale: 1 << 30}, 0, bodyOf(0, 0, nil, nil), "is invalid"},
		"list view":          {arrow.ListViewOf(float), 1, list(nil, int32s(0), int32s(1)), "list_view is not supported"},
	} {
		t.Run(name, func(t *testing.T) {
			for _, file := range []bool{false, true} {
				wantRefused(t, written(t, schemaOf(c.dataType), file, func(w *Writer) error { return w.WriteBatch(c.rows, c.body) }), c.cause)
			}
		})
	}
}

func TestManyNullColumns(t *testing.T) {
	body := &Body{}
	for range 1000 {
		body.Add(60000, 60000)
	}
	schema := schemaOf(slices.Repeat([]arrow.DataType{arrow.Null}, 1000)...)
	wantRefused(t, written(t, schema, false, func(w *Writer) error { return w.WriteBatch(60000, body) }), "more values than it holds")
}

func TestBadDictionaries(t *testing.T) {
	schema := schemaOf(&arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.PrimitiveTypes.Uint8})
	stream := func(id, values int, index byte) []byte {
		return written(t, schema, false, func(w *Writer) error {
			return errors.Join(w.WriteDictionary(id, values, bodyOf(values, 0, nil, make([]byte, values))), w.WriteBatch(1, bodyOf(1, 0, nil, []byte{index})))
		})
	}
	_, err := readAll(pipe(stream(0, 2, 1)))
	must(t, err)
	wantRefused(t, stream(0, 2, 2), "outside its dictionary")
	wantRefused(t, stream(0, 256, 0xff), "outside its dictionary")
	wantRefused(t, stream(1, 2, 1), "belongs to no column")
	wantRefused(t, written(t, schema, false, func(w *Writer) error { return w.WriteBatch(1, bodyOf(1, 0, nil, []byte{0})) }), "outside its dictionary")
}

func TestBadFraming(t *testing.T) {
	record := recordOf(t, arrow.PrimitiveTypes.Float64, "[1, 2]")
	ours, theirs := written(t, record.Schema(), false, func(w *Writer) error { return w.Write(record) }), byLibrary(t, record)
	_, err := readAll(pipe(theirs[:len(theirs)-8])) // the format lets others leave the end marker out
	must(t, err)
	_, batches := firstMetadata(ours)

	wantRefused(t, theirs[:len(theirs)-9], "cut short")
	wantRefused(t, ours[:len(ours)-8], "cut short")
	wantRefused(t, slices.Concat(ours[:len(ours)-8], make([]byte, 8)), "zeros in place")
	wantRefused(t, slices.Concat(ours, ours), "joined with cat")
	wantRefused(t, slices.Concat(ours[:len(ours)-8], ours), "out of place")
	wantRefused(t, batches, "does not start with a schema")
	wantRefused(t, int32s(-1, 1<<30), "limit of 256 MiB")
	wantRefused(t, int32s(-1, 200<<20), "cut short")
	wantRefused(t, int32s(-1, 8, 1<<20, 0), "metadata is invalid")
	wantRefused(t, []byte("a,b\n1,2\n3,4"), "not Arrow")
}

func TestRepeatsAreRefused(t *testing.T) {
	float := arrow.PrimitiveTypes.Float64
	wantRefused(t, written(t, schemaOf(float), true, func(w *Writer) error {
		err := w.WriteBatch(1000, bodyOf(1000, 0, nil, make([]byte, 8000)))
		w.blocks[recordMessage] = slices.Repeat(w.blocks[recordMessage], 2)
		return err
	}), "footer points at the wrong place")

	body := bodyOf(1, 0, nil, make([]byte, 8))
	body.nodes, body.buffers = slices.Repeat(body.nodes, 2), slices.Repeat(body.buffers, 2)
	wantRefused(t, written(t, schemaOf(float, float), false, func(w *Writer) error { return w.WriteBatch(1, body) }), "overlap")
}

func TestBadSchemas(t *testing.T) {
	empty := func(schema *arrow.Schema) []byte {
		return written(t, schema, false, func(*Writer) error { return nil })
	}
	deep := arrow.PrimitiveTypes.Float64
	for range maxDepth + 1 {
		deep = arrow.ListOf(deep)
	}
	wantRefused(t, empty(schemaOf(deep)), "nest more than")

	// Every entry of the list of fields is made to point at one with a long name.
	fields := schemaOf(slices.Repeat([]arrow.DataType{arrow.Null}, 100)...).Fields()
	fields[0].Name = strings.Repeat("n", 100_000)
	data := empty(arrow.NewSchema(fields, nil))
	message, _ := firstMetadata(data)
	entries := message.mustTable(2).structs(1, 4)
	for at := 4; at < len(entries); at += 4 {
		binary.LittleEndian.PutUint32(entries[at:], binary.LittleEndian.Uint32(entries)-uint32(at))
	}
	wantRefused(t, data, "repeats itself")
}

func TestBadCompression(t *testing.T) {
	record := recordOf(t, arrow.PrimitiveTypes.Float64, "["+strings.Repeat("1,", 999)+"1]")
	for _, codec := range []ipc.Option{ipc.WithLZ4(), ipc.WithZstd()} {
		whole := byLibrary(t, record, codec)
		changed := func(change func(buffer []byte)) []byte {
			data := bytes.Clone(whole)
			_, rest := firstMetadata(data)
			_, body := firstMetadata(rest)
			change(body)
			return data
		}
		claiming := func(size int64) []byte {
			return changed(func(buffer []byte) { binary.LittleEndian.PutUint64(buffer, uint64(size)) })
		}
		_, err := readAll(pipe(claiming(8000)))
		must(t, err)
		wantRefused(t, claiming(5<<30), "limit of 4 GiB")
		wantRefused(t, claiming(3<<30), "does not decompress")
		wantRefused(t, claiming(7992), "damaged")
		wantRefused(t, claiming(-2), "damaged")
		wantRefused(t, changed(func(buffer []byte) { buffer[9]++ }), "does not decompress")
	}
}
