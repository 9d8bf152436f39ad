// Package arrowipc reads Arrow IPC data that may be damaged, and writes Arrow
// IPC data whose damage shows.
//
// The Arrow library's readers trust every length, panic on bad indices, take a
// cut stream for a whole one, and hold each record batch in memory twice. So the
// library only decodes the schema here, once that is checked; messages are
// framed and buffers are loaded by this package, a range of rows at a time.
package arrowipc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"

	"github.com/tylerkit/tylerkit/internal/base/diag"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// Limits on what is read.
const (
	MaxColumns      = 1_000_000
	maxMetadata     = 256 << 20
	maxDecompressed = 4 << 30 // in one record batch
	maxDepth        = 32
)

const (
	fileMagic    = "ARROW1"
	continuation = 0xFFFFFFFF
	// endKey in a schema's metadata says that the stream must have an end marker, which is otherwise optional.
	endKey = "tylerkit.end_marker"
)

var errCut = diag.WithRemedy(errors.New("the Arrow data is cut short"),
	"the program that wrote it failed, or the copy is incomplete, so make it again")

// A failure is an error on its way up the stack. Decoding indexes untrusted
// bytes at every step, so it fails by panic and recovers in guard.
type failure struct{ error }

// refuse returns a failure with a remedy, which callers that know a better one can remove.
func refuse(remedy, format string, args ...any) failure {
	return failure{diag.WithRemedy(fmt.Errorf(format, args...), remedy)}
}

func damaged(format string, args ...any) failure {
	return refuse("write or copy it again", "the Arrow data is damaged (%s)", fmt.Sprintf(format, args...))
}

func guard(err *error) {
	switch cause := recover().(type) {
	case nil:
	case failure:
		*err = cause.error
	default:
		*err = damaged("its metadata is invalid").error
	}
}

// Recognize reports whether data that starts with head, its first 8 bytes or all
// of it, is Arrow IPC, whole or cut.
func Recognize(head []byte) bool {
	if len(head) < 8 {
		return len(head) > 0 && bytes.HasPrefix([]byte("\xff\xff\xff\xff"), head[:min(4, len(head))]) ||
			bytes.HasPrefix(head, []byte(fileMagic+"\x00"))
	}
	first, second := binary.LittleEndian.Uint32(head), binary.LittleEndian.Uint32(head[4:])
	// Before Arrow 0.15 a stream had no marker. It starts with the size of its schema, and a small offset.
	oldStream := first%4 == 0 && first >= 32 && first < 1<<24 && second%4 == 0 && second >= 4 && second <= 32
	return first == continuation || string(head[:8]) == fileMagic+"\x00\x00" || oldStream
}

// IsFile reports whether Arrow IPC data that starts with head has the file form, not the stream form.
func IsFile(head []byte) bool { return bytes.HasPrefix(head, []byte(fileMagic)) }

// A Reader reads the record batches of an IPC stream or file.
type Reader struct {
	in           input
	schema       *arrow.Schema
	layout       *layout
	dictionaries map[int64]arrow.Array // replaced, never changed: batches keep theirs
	isFile       bool
	blocks       []byte // the footer's entries for the batches not yet read
	unvisited    int64  // bytes of a file that its entries have not yet led to
	err          error
}

// NewReader reads the schema. It never panics, and never allocates memory just
// because a length field asks for it.
func NewReader(source io.Reader) (_ *Reader, err error) {
	r := &Reader{in: newInput(source)}
	defer func() {
		if err != nil {
			_ = r.Close()
		}
	}()
	defer guard(&err)
	head := r.in.peek(8)
	switch {
	case len(head) == 0:
		return nil, errCut
	case !Recognize(head):
		return nil, errors.New("not Arrow IPC data")
	case IsFile(head):
		r.openFile()
	default:
		message, ok := r.message(&r.in)
		if !ok || message.kind != schemaMessage {
			panic(damaged("it does not start with a schema"))
		}
		r.schema, r.layout = decodeSchema(message.header)
	}
	return r, nil
}

const blockSize = 24

func (r *Reader) openFile() {
	r.isFile = true
	r.in.makeSeekable()
	whole := r.in.whole
	const trailer = 4 + len(fileMagic)
	end := whole.size - int64(trailer)
	if end < 8 {
		panic(failure{errCut})
	}
	tail := whole.read(end, int64(trailer), nil)
	if string(tail[4:]) != fileMagic {
		panic(failure{errCut})
	}
	size := metadataSize(binary.LittleEndian.Uint32(tail))
	footer := rootTable(whole.read(end-size, size, nil))
	r.schema, r.layout = decodeSchema(footer.mustTable(1))
	r.blocks, r.unvisited = footer.structs(3, blockSize), whole.size
	for entries := footer.structs(2, blockSize); len(entries) > 0; entries = entries[blockSize:] {
		r.addDictionary(r.messageAt(entries, dictionaryMessage, &r.unvisited))
	}
}

// Schema returns the schema, in native byte order.
func (r *Reader) Schema() *arrow.Schema { return r.schema }

// IsFile tells the file form from the stream form.
func (r *Reader) IsFile() bool { return r.isFile }

// Seekable reports whether Next never waits, and its batches stay valid until Close.
func (r *Reader) Seekable() bool { return r.in.stream == nil }

// Next returns the next batch with its columns not yet loaded, or io.EOF. Unless
// the Reader is Seekable, the batch is valid until the next call.
func (r *Reader) Next() (*Batch, error) {
	if r.err != nil {
		return nil, r.err
	}
	batch, err := r.next()
	r.err = err
	return batch, err
}

func (r *Reader) next() (_ *Batch, err error) {
	defer guard(&err)
	if r.isFile {
		if len(r.blocks) == 0 {
			return nil, io.EOF
		}
		message := r.messageAt(r.blocks, recordMessage, &r.unvisited)
		r.blocks = r.blocks[blockSize:]
		return r.newBatch(message, message.header, r.layout), nil
	}
	for {
		message, ok := r.message(&r.in)
		switch {
		case !ok && len(r.in.peek(1)) > 0:
			return nil, diag.WithRemedy(errors.New("more data follows the end of the Arrow stream"),
				"streams cannot be joined with cat, so join the tables as CSV")
		case !ok:
			return nil, io.EOF
		case message.kind == recordMessage:
			return r.newBatch(message, message.header, r.layout), nil
		case message.kind != dictionaryMessage:
			panic(damaged("a message is out of place"))
		}
		r.addDictionary(message)
	}
}

// Read returns the next batch whole, or io.EOF. Using the record cannot panic.
func (r *Reader) Read() (_ arrow.Record, err error) {
	batch, err := r.Next()
	if err != nil {
		return nil, err
	}
	defer guard(&err)
	columns := make([]arrow.Array, r.schema.NumFields())
	for i := range columns {
		if columns[i], err = batch.Column(i, 0, batch.Rows, nil); err != nil {
			return nil, err
		}
	}
	return array.NewRecord(r.schema, columns, int64(batch.Rows)), nil
}

// Remaining returns how many rows the batches still to come claim to have, and
// the size of the input; or zeros, where that cannot be told without reading on.
func (r *Reader) Remaining() (rows, size int64) {
	if !r.Seekable() {
		return 0, 0
	}
	var ignored error // Next reports it in its turn
	defer guard(&ignored)
	size = r.in.whole.size
	if r.isFile {
		unvisited := r.unvisited
		for entries := r.blocks; len(entries) > 0; entries = entries[blockSize:] {
			rows += r.messageAt(entries, recordMessage, &unvisited).header.int64(0)
		}
		return rows, size
	}
	ahead := input{whole: r.in.whole, position: r.in.position}
	for message, ok := r.message(&ahead); ok; message, ok = r.message(&ahead) {
		if message.kind == recordMessage {
			rows += message.header.int64(0)
		}
	}
	return rows, size
}

// Close removes temporary files. It does not close the source.
func (r *Reader) Close() error { return r.in.held.Close() }

const (
	schemaMessage = 1 + iota
	dictionaryMessage
	recordMessage
)

type message struct {
	kind         byte
	root, header table
	body         region
}

func metadataSize(size uint32) int64 {
	if size > maxMetadata {
		panic(damaged("its metadata claims more than the limit of %d MiB", maxMetadata>>20))
	}
	return int64(size)
}

// message reads one message; it returns false at the end of the stream.
func (r *Reader) message(in *input) (message, bool) {
	if len(in.peek(1)) == 0 {
		if r.schema == nil || r.schema.Metadata().FindKey(endKey) >= 0 {
			panic(failure{errCut})
		}
		return message{}, false
	}
	size := binary.LittleEndian.Uint32(in.bytes(4))
	if size == continuation {
		size = binary.LittleEndian.Uint32(in.bytes(4))
	} else if size == 0 && r.schema != nil && r.schema.Metadata().FindKey(endKey) >= 0 {
		panic(damaged("it has zeros in place of a message"))
	}
	if size == 0 {
		return message{}, false
	}
	root := rootTable(in.bytes(metadataSize(size)))
	return message{kind: root.byte(1), root: root, header: root.mustTable(2), body: in.body(root.int64(3))}, true
}

// messageAt reads the message that a footer's entry points to. Entries may not
// make a file longer by repeating its messages.
func (r *Reader) messageAt(entry []byte, kind byte, unvisited *int64) message {
	in := input{whole: r.in.whole, position: int64At(entry, 0)}
	message, ok := r.message(&in)
	if *unvisited -= in.position - int64At(entry, 0); !ok || message.kind != kind || *unvisited < 0 {
		panic(damaged("its footer points at the wrong place"))
	}
	return message
}

func (r *Reader) addDictionary(m message) {
	id := m.header.int64(0)
	values, known := r.layout.dictionaries[id]
	if !known {
		panic(damaged("a dictionary belongs to no column"))
	}
	if !fitsDictionary(values.columns[0].dataType) {
		return // its columns are refused if they are loaded
	}
	batch := r.newBatch(m, m.header.mustTable(1), values)
	dictionary, err := batch.Column(0, 0, batch.Rows, nil)
	if earlier := r.dictionaries[id]; err == nil && earlier != nil && m.header.byte(2) != 0 {
		dictionary, err = array.Concatenate([]arrow.Array{earlier, dictionary}, memory.DefaultAllocator)
	}
	if err != nil {
		panic(failure{err})
	}
	updated := map[int64]arrow.Array{}
	maps.Copy(updated, r.dictionaries)
	updated[id] = dictionary
	r.dictionaries = updated
}
