package jsonl

import (
	"slices"
	"time"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
)

// A buffer holds the text that has arrived and is not yet consumed. Unlike that of delimited text,
// it knows nothing of lines, since an array may be one line of any length.
type buffer struct {
	*input.Input
	ahead    *input.ReadAhead // nil for a plain file
	data     []byte
	consumed int64
	err      error // why no more will come
}

func newBuffer(in *input.Input) *buffer {
	b := &buffer{Input: in}
	if in.Size == 0 {
		b.ahead = in.ReadAhead()
	}
	return b
}

func (b *buffer) close() {
	if b.ahead != nil {
		b.ahead.Stop()
	}
}

func (b *buffer) consume(size int) {
	b.data, b.consumed = b.data[:copy(b.data, b.data[size:])], b.consumed+int64(size)
}

// fill reads until it holds size bytes, but does not wait for a live pipe.
func (b *buffer) fill(size int) {
	if b.Size > 0 {
		b.data = slices.Grow(b.data, max(0, int(min(int64(size), b.Size))-len(b.data)))
	}
	for b.err == nil && len(b.data) < size && (!b.Live || len(b.ahead.Chunks) > 0) {
		b.await(nil)
	}
}

// await reads once, and reports whether that ended before the timeout. A nil timeout never comes.
func (b *buffer) await(timeout <-chan time.Time) bool {
	if b.ahead == nil {
		b.data = slices.Grow(b.data, 512)
		var n int
		n, b.err = b.Read(b.data[len(b.data):min(cap(b.data), len(b.data)+blockSize)])
		b.data = b.data[:len(b.data)+n]
		return true
	}
	if !b.Live {
		timeout = nil
	}
	select {
	case chunk := <-b.ahead.Chunks:
		b.data, b.err = append(b.data, chunk.Data...), chunk.Err
		b.ahead.Recycle(chunk)
		return true
	case <-timeout:
		return false
	}
}

// extend waits for more of an unfinished row. A long row is parsed again
// each time, so its text is allowed to double first.
func (b *buffer) extend() {
	held := len(b.data)
	b.await(nil)
	for held > pieceSize && b.err == nil && len(b.data) < min(2*held, maxRowSize+1) && b.await(time.After(shortWait)) {
		continue
	}
}
