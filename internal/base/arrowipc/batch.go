package arrowipc

import (
	"io"
	"math"
	"strings"
	"sync"

	"github.com/tylerkit/tylerkit/internal/base/seekable"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

type codec int

const (
	uncompressed codec = iota
	lz4Frame
	zstandard
)

// MaxWindow bounds the memory that a zstd frame may ask for.
const MaxWindow = 128 << 20

// A Batch is a record batch whose columns are loaded on demand, from any goroutine.
type Batch struct {
	Rows int

	layout         *layout
	nodes, buffers []byte // pairs of integers: length and nulls; offset and size
	viewBuffers    []int  // how many data buffers the first i view arrays have
	body           region
	size           int64 // of the buffers, decompressed
	codec          codec
	dictionaries   map[int64]arrow.Array
	inflated       sync.Map // buffers that are read in several parts, by index
}

func (r *Reader) newBatch(m message, header table, l *layout) *Batch {
	b := &Batch{
		layout: l, nodes: header.structs(1, 16), buffers: header.structs(2, 16), viewBuffers: []int{0},
		body: m.body, codec: codecOf(m, header), dictionaries: r.dictionaries,
	}
	counts := header.structs(4, 8)
	for i := range l.views {
		b.viewBuffers = append(b.viewBuffers, b.viewBuffers[i]+int(uint32(int64At(counts, i))))
	}
	if len(b.nodes)/16 != l.nodes || len(b.buffers)/16 != l.buffers+b.viewBuffers[l.views] {
		panic(damaged("a record batch does not match the schema"))
	}
	b.measure()
	b.Rows = b.checkLength(header.int64(0))
	if int64(b.Rows)*int64(len(l.columns)) > 512*b.size+1<<22 { // columns of the null type take no bytes
		panic(damaged("it claims more values than it holds"))
	}
	for _, column := range l.columns {
		if int64At(b.nodes, 2*column.node) != int64(b.Rows) {
			panic(damaged("the columns of a record batch differ in length"))
		}
	}
	return b
}

func codecOf(m message, header table) codec {
	found := uncompressed
	if compression, ok := header.table(3); ok {
		found = lz4Frame + codec(compression.byte(0))
	}
	m.root.each(4, func(pair table) { // as Arrow 0.17 wrote it
		if string(pair.text(0)) == "ARROW:experimental_compression" {
			found = lz4Frame
			if strings.EqualFold(string(pair.text(1)), "zstd") {
				found = zstandard
			}
		}
	})
	if found > zstandard {
		panic(damaged("its compression is unknown"))
	}
	return found
}

// measure checks that the buffers fit in the body side by side.
func (b *Batch) measure() {
	var stored int64
	for i := range len(b.buffers) / 16 {
		buffer := b.stored(i)
		if stored += buffer.size; stored > b.body.size {
			panic(damaged("its buffers overlap"))
		}
		size := buffer.size
		if b.Compressed() && size > 0 {
			size = min(max(size, int64At(buffer.read(0, 8, nil), 0)), maxDecompressed+1)
		}
		b.size += size
	}
	if b.Compressed() && b.size > maxDecompressed {
		panic(refuse("write it in smaller batches, or uncompressed",
			"an Arrow record batch claims more than the limit of %d GiB decompressed", maxDecompressed>>30))
	}
}

// checkLength refuses a length of more values than the batch has bits. It allows
// some extra, since values of the null type take no space.
func (b *Batch) checkLength(n int64) int {
	if n < 0 || n > math.MaxInt32 || n > 8*b.size+1<<16 {
		panic(damaged("it claims more values than it holds"))
	}
	return int(n)
}

// Compressed reports whether loading part of a column costs as much as all of it.
func (b *Batch) Compressed() bool { return b.codec != uncompressed }

// Size returns the bytes that the batch claims to hold, decompressed.
func (b *Batch) Size() int64 { return b.size }

// StoredSize returns the bytes that the batch is known to take in the input.
func (b *Batch) StoredSize() int64 { return b.body.size }

// Column loads rows lo to hi of a column, and checks them so that using the array
// cannot panic. lo is a multiple of 8. With a Scratch, the array lasts until
// that is Reset, and no longer than the batch.
func (b *Batch) Column(i, lo, hi int, scratch *Scratch) (_ arrow.Array, err error) {
	defer guard(&err)
	return array.MakeFromData(loader{b, scratch}.load(&b.layout.columns[i], lo, hi)), nil
}

// Float64s sets out[k] to rows lo to hi of columns[k], where that is plain
// float64 without nulls, and to nil elsewhere. Unlike Column it allocates nothing
// for each column, and reads neighbours in one call.
func (b *Batch) Float64s(out [][]float64, columns []int, lo, hi int, scratch *Scratch) (err error) {
	defer guard(&err)
	clear(out)
	size := int64(8 * (hi - lo))
	start := func(k int) int64 {
		p := &b.layout.columns[columns[k]]
		if p.dataType.ID() != arrow.FLOAT64 || int64At(b.nodes, 2*p.node+1) != 0 ||
			b.Compressed() || b.layout.bigEndian {
			return -1
		}
		return b.stored(b.firstBuffer(p)+1).slice(int64(8*lo), size).offset - b.body.offset
	}
	const maxGap = 2048 // bytes between two columns that are still read in one call
	for k := 0; k < len(columns); {
		first := start(k)
		if first < 0 {
			k++
			continue
		}
		next, end := k+1, first+size
		for ; next < len(columns); next++ {
			at := start(next)
			if at < end || at > end+maxGap {
				break
			}
			end = at + size
		}
		span := b.body.read(first, end-first, scratch)
		for ; k < next; k++ {
			out[k] = arrow.Float64Traits.CastFromBytes(span[start(k)-first:][:size:size])
		}
	}
	return nil
}

func (b *Batch) firstBuffer(p *place) int { return p.buffer + b.viewBuffers[p.views] }

func (b *Batch) stored(i int) region {
	return b.body.slice(int64At(b.buffers, 2*i), int64At(b.buffers, 2*i+1))
}

// buffer returns buffer i, decompressed. If it is read in parts, the result is cached.
func (b *Batch) buffer(i int, inParts bool, scratch *Scratch) region {
	stored := b.stored(i)
	if !b.Compressed() || stored.size == 0 {
		return stored
	}
	if !inParts {
		return b.inflate(stored, scratch)
	}
	kept, _ := b.inflated.LoadOrStore(i, sync.OnceValue(func() region { return b.inflate(stored, nil) }))
	return kept.(func() region)()
}

// Making a decoder costs more than most buffers do.
var zstdDecoders, lz4Decoders sync.Pool

func (b *Batch) inflate(stored region, scratch *Scratch) region {
	size := int64At(stored.read(0, 8, scratch), 0)
	if size == -1 { // not worth compressing
		return stored.slice(8, stored.size-8)
	}
	packed := stored.slice(8, stored.size-8).reader()
	var decoder io.Reader
	var err error
	if b.codec == zstandard {
		z, ok := zstdDecoders.Get().(*zstd.Decoder)
		if !ok {
			// It fails only on invalid options.
			z, _ = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(MaxWindow))
		}
		defer zstdDecoders.Put(z)
		decoder, err = z, z.Reset(packed)
	} else {
		z, ok := lz4Decoders.Get().(*lz4.Reader)
		if !ok {
			z = lz4.NewReader(nil)
		}
		defer lz4Decoders.Put(z)
		z.Reset(packed)
		decoder = z
	}
	var data []byte
	if err == nil {
		data, err = seekable.ReadGrowing(decoder, scratch.take(int(min(size, 16*stored.size))), int(size))
	}
	if err == nil && size > 0 { // reading on to the end verifies the checksum
		_, err = io.CopyN(io.Discard, decoder, 1)
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a cut frame
			err = nil
		}
	}
	if err != nil {
		panic(damaged("a buffer does not decompress: %v", err))
	}
	return region{memory: data, size: size}
}

// A Scratch lends memory to one goroutine's loads. The zero value is ready to use.
type Scratch struct {
	memory []byte
	used   int
}

// Reset takes back all that was lent.
func (s *Scratch) Reset() {
	if s.used > len(s.memory) {
		s.memory = make([]byte, s.used+s.used/8)
	}
	s.used = 0
}

func (s *Scratch) take(n int) []byte {
	if s == nil {
		return make([]byte, n)
	}
	start := s.used
	if s.used += (n + 63) &^ 63; s.used > len(s.memory) {
		if start > 0 {
			return make([]byte, n)
		}
		s.memory = make([]byte, s.used)
	}
	return s.memory[start : start+n : start+n]
}
