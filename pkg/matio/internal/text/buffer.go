package text

import (
	"bytes"
	"errors"
	"io"
	"time"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

const chunkSize = input.ChunkSize

// A lineBuffer holds the text that has arrived and is not yet consumed.
type lineBuffer struct {
	*input.Input
	store    []byte
	data     []byte // the unconsumed part of store
	complete int    // bytes of data that are whole lines
	line     int    // the number of data's first line
	consumed int64
	afterCR  bool  // an LF that comes next is part of a line end already consumed
	err      error // why no more will come
	// lacksLineEnd is set if the input ended inside a line, and may be cut short.
	lacksLineEnd bool

	ahead *input.ReadAhead // nil for a plain file
}

func newLineBuffer(s *input.Input) *lineBuffer {
	in := &lineBuffer{Input: s, line: 1}
	if s.Size == 0 {
		in.ahead = s.ReadAhead()
	}
	return in
}

func (in *lineBuffer) close() {
	if in.err = io.ErrClosedPipe; in.ahead != nil {
		in.ahead.Stop()
	}
}

// lines returns the whole lines that have arrived. They last until more is read.
func (in *lineBuffer) lines() []byte { return in.data[:in.complete] }

// consume drops size bytes, which are count lines.
func (in *lineBuffer) consume(size, count int) {
	if size > 0 {
		in.afterCR = size == len(in.data) && in.data[size-1] == '\r'
	}
	in.data, in.complete = in.data[size:], in.complete-size
	in.line, in.consumed = in.line+count, in.consumed+int64(size)
}

// fill reads until it holds size bytes, but does not wait for a live pipe.
func (in *lineBuffer) fill(size int) {
	for in.err == nil && len(in.data) < size && (!in.Live || len(in.ahead.Chunks) > 0) {
		if in.ahead == nil {
			in.readFile(size - len(in.data))
		} else {
			in.receive(<-in.ahead.Chunks)
		}
	}
}

// await waits for another whole line, and reports whether one came before the
// end and before the timeout. A nil timeout never comes.
func (in *lineBuffer) await(timeout <-chan time.Time) bool {
	before := in.complete
	for in.err == nil && in.complete == before {
		if in.ahead == nil {
			in.readFile(chunkSize)
			continue
		}
		select {
		case c := <-in.ahead.Chunks:
			in.receive(c)
		case <-timeout:
			return false
		}
	}
	return in.complete > before
}

// timeout returns a timeout for await. It is nil for a file, which is always waited for.
func (in *lineBuffer) timeout(d time.Duration) <-chan time.Time {
	if !in.Live {
		return nil
	}
	return time.After(d)
}

func (in *lineBuffer) readFile(size int) {
	size = int(min(int64(size), max(512, in.Size-in.consumed-int64(len(in.data)))))
	in.arrived(in.Read(in.room(size)))
}

func (in *lineBuffer) receive(c input.Chunk) {
	in.arrived(copy(in.room(len(c.Data)), c.Data), c.Err)
	in.ahead.Recycle(c)
}

// room returns size bytes that follow data.
func (in *lineBuffer) room(size int) []byte {
	need := len(in.data) + size
	if need > cap(in.data) {
		if need > len(in.store) {
			size := max(need+need/8, 2*len(in.store))
			if size > 2*chunkSize { // the input is large, so grow to a whole block at once
				size = max(size, blockSize+2*chunkSize)
			}
			in.store = make([]byte, size)
		}
		in.data = in.store[:copy(in.store, in.data)]
	}
	return in.data[len(in.data):need]
}

// arrived adds the first n bytes of room to data.
func (in *lineBuffer) arrived(n int, err error) {
	old := len(in.data)
	in.data, in.err = in.data[:old+n], err
	if in.afterCR && n > 0 {
		if in.afterCR = false; in.data[0] == '\n' {
			in.data = in.data[1:]
		}
	}
	if last := bytes.LastIndexAny(in.data[old:], "\r\n"); last >= 0 {
		in.complete = old + last + 1
	}
	switch partial := len(in.data) - in.complete; {
	case partial > maxRowSize:
		in.err = &table.Error{Line: in.line + countLines(in.lines()), Err: errLongRow}
	case partial > 0 && errors.Is(err, io.EOF):
		in.room(1)[0], in.lacksLineEnd = '\n', true
		in.arrived(1, err)
	}
}

// A sampleSize bounds the text from which the layout or the decimal mark is detected.
type sampleSize struct{ lines, bytes, minLines int }

const largestSample = 4 << 20 // bytes, unless a few lines take more

var firstSample = sampleSize{lines: table.SampleLines, bytes: 16 << 10, minLines: 3}

// larger returns the next size to try, if there is one.
func (s sampleSize) larger() (sampleSize, bool) {
	return sampleSize{4 * s.lines, 4 * s.bytes, s.minLines + 2}, s.bytes < largestSample
}

// sample returns the first lines without waiting for any, and whether they
// reach the size.
func (in *lineBuffer) sample(size sampleSize) (text []byte, full bool) {
	in.fill(size.bytes)
	end := 0
	for count := 0; count < size.lines && (end < size.bytes || count < size.minLines && end < 2*maxRowSize); count++ {
		for end == in.complete {
			held := len(in.data)
			if in.fill(held + chunkSize); len(in.data) == held {
				return in.data[:end], false
			}
			if end > 0 && in.data[end-1] == '\r' && in.data[end] == '\n' {
				end++
			}
		}
		end = skipLineEnd(in.data, lineEnd(in.lines(), end))
	}
	return in.data[:end], true
}
