package parquet

import (
	"github.com/parquet-go/bitpack"
)

// The library's decoders of these two encodings unpack a whole page at once, into as much
// memory as its counts claim. These unpack only the values that are asked for.

// groupValues is the most bit-packed values that are unpacked at a time.
const groupValues = 512

// unpackBits fills dst with integers of so many bits, which src is known to hold.
func unpackBits[T uint32 | int64](dst []T, src []byte, bits int) {
	if bits == 0 {
		clear(dst)
		return
	}
	// The library reads past the end.
	if size := (len(dst)*bits+7)/8 + bitpack.PaddingInt64; cap(src) < size {
		src = append(make([]byte, 0, size), src...)
	}
	bitpack.Unpack(dst, src, uint(bits))
}

// A hybrid decodes runs of one repeated value or of bit-packed ones, which hold
// the marks of nulls, the indices into a dictionary, and booleans.
type hybrid struct {
	rest cursor
	bits int

	repeats  int // left of the current run,
	repeated uint32
	packed   int      // or its values that are not yet unpacked,
	unpacked []uint32 // and those that are
	buffer   []uint32
}

func (h *hybrid) reset(data []byte, bits int) {
	if bits > 32 {
		panic(damaged("a page has an invalid bit width"))
	}
	*h = hybrid{rest: data, bits: bits, buffer: h.buffer}
}

// next returns from 1 to limit values: n times h.repeated if listed is nil, and else those listed.
func (h *hybrid) next(limit int) (n int, listed []uint32) {
	for h.repeats == 0 && h.packed == 0 && len(h.unpacked) == 0 {
		h.startRun()
	}
	if h.repeats > 0 {
		n = min(limit, h.repeats)
		h.repeats -= n
		return n, nil
	}
	if len(h.unpacked) == 0 {
		h.buffer = resize(h.buffer, min(h.packed, groupValues))
		unpackBits(h.buffer, h.rest.take((len(h.buffer)*h.bits+7)/8), h.bits)
		h.unpacked, h.packed = h.buffer, h.packed-len(h.buffer)
	}
	n = min(limit, len(h.unpacked))
	listed, h.unpacked = h.unpacked[:n], h.unpacked[n:]
	return n, listed
}

func (h *hybrid) startRun() {
	header := h.rest.count()
	if header&1 == 0 {
		h.repeats, h.repeated = header>>1, 0
		for i, b := range h.rest.take((h.bits + 7) / 8) {
			h.repeated |= uint32(b) << (8 * i)
		}
		if uint64(h.repeated)>>h.bits != 0 {
			panic(damaged("a repeated value is out of range"))
		}
	} else if h.packed = header >> 1 * 8; h.bits > 0 {
		h.packed = min(h.packed, 8*len(h.rest)/h.bits) // some writers do not pad the last group
	}
}

// A deltas decodes integers from their bit-packed differences. They come in blocks, whose
// miniblocks each have a bit width of their own.
type deltas struct {
	rest                      cursor
	miniblocks, miniblockSize int
	left                      int // values that are not yet unpacked
	last                      int64

	smallest  int64  // difference of the current block
	widths    []byte // of its later miniblocks
	miniblock cursor
	bits      int
	packed    int // values left in the miniblock

	unpacked, buffer []int64
}

func newDeltas(data cursor) *deltas {
	blockSize := data.count()
	d := &deltas{miniblocks: data.count(), left: data.count(), last: data.zigzag()}
	if d.miniblocks == 0 || blockSize == 0 || blockSize%(8*d.miniblocks) != 0 {
		panic(damaged("a page has an invalid block size"))
	}
	if d.rest, d.miniblockSize = data, blockSize/d.miniblocks; d.left > 0 {
		d.unpacked, d.left = []int64{d.last}, d.left-1
	}
	return d
}

func (d *deltas) startMiniblock() {
	if len(d.widths) == 0 {
		d.smallest = d.rest.zigzag()
		d.widths = d.rest.take(d.miniblocks)
	}
	if d.bits, d.widths = int(d.widths[0]), d.widths[1:]; d.bits > 64 {
		panic(damaged("a page has an invalid bit width"))
	}
	// Some writers do not pad the last miniblock.
	d.miniblock = d.rest.take(min(d.miniblockSize/8*d.bits, len(d.rest)))
	d.packed = min(d.miniblockSize, d.left)
}

func (d *deltas) next() int64 {
	if len(d.unpacked) == 0 {
		d.unpack()
	}
	x := d.unpacked[0]
	d.unpacked = d.unpacked[1:]
	return x
}

func (d *deltas) unpack() {
	if d.left == 0 {
		panic(damaged("a page has too few values"))
	}
	if d.packed == 0 {
		d.startMiniblock()
	}
	n := min(d.packed, groupValues)
	d.buffer = resize(d.buffer, n)
	unpackBits(d.buffer, d.miniblock.take((n*d.bits+7)/8), d.bits)
	for i, difference := range d.buffer {
		d.last += d.smallest + difference // overflow is part of the encoding
		d.buffer[i] = d.last
	}
	d.unpacked, d.packed, d.left = d.buffer, d.packed-n, d.left-n
}

// after returns the bytes that follow the integers, of which none may have been read yet.
func (d *deltas) after() cursor {
	for ahead := *d; ; ahead.left -= ahead.packed {
		if ahead.left == 0 {
			return ahead.rest
		}
		ahead.startMiniblock()
	}
}
