package arrowipc

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math"

	"github.com/tylerkit/tylerkit/internal/base/seekable"
)

// A region is a run of bytes, in memory or in a file.
type region struct {
	memory       []byte
	file         io.ReaderAt
	offset, size int64
}

func (r region) slice(offset, size int64) region {
	if offset < 0 || size < 0 || size > r.size-offset {
		panic(damaged("a length points outside it"))
	}
	r.offset, r.size = r.offset+offset, size
	return r
}

// read returns bytes of the region. With a Scratch they are borrowed and must
// not be changed; without, they are the caller's.
func (r region) read(offset, size int64, scratch *Scratch) []byte {
	r = r.slice(offset, size)
	if r.file == nil && scratch != nil {
		return r.memory[r.offset : r.offset+size : r.offset+size]
	}
	data := scratch.take(int(size))
	if r.file == nil {
		copy(data, r.memory[r.offset:])
	} else if n, err := r.file.ReadAt(data, r.offset); n < len(data) {
		panic(readFailure(err))
	}
	return data
}

func (r region) reader() io.Reader {
	if r.file == nil {
		return bytes.NewReader(r.memory[r.offset : r.offset+r.size])
	}
	return io.NewSectionReader(r.file, r.offset, r.size)
}

func readFailure(err error) failure {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return failure{errCut}
	}
	return failure{err}
}

// An input hands out consecutive pieces of a stream, or else of a whole region.
type input struct {
	whole    region
	position int64

	stream *bufio.Reader
	held   seekable.Buffer // the latest message body of the stream
}

func newInput(r io.Reader) input {
	if section := seekable.Section(r); section != nil {
		return input{whole: region{file: section, size: section.Size()}}
	}
	return input{stream: bufio.NewReader(r)}
}

// peek returns the next n bytes, or all that are left.
func (in *input) peek(n int) []byte {
	if in.stream == nil {
		return in.whole.read(in.position, min(int64(n), in.whole.size-in.position), nil)
	}
	head, err := in.stream.Peek(n)
	if err != nil && !errors.Is(err, io.EOF) {
		panic(readFailure(err))
	}
	return head
}

// bytes returns the next n bytes, for the caller to keep.
func (in *input) bytes(n int64) []byte {
	if in.stream == nil {
		return in.body(n).read(0, n, nil)
	}
	data, err := seekable.ReadGrowing(in.stream, nil, int(n))
	if err != nil {
		panic(readFailure(err))
	}
	return data
}

// body returns the next n bytes. Those of a stream last until the next call.
func (in *input) body(n int64) region {
	switch {
	case n < 0:
		panic(damaged("a length is negative"))
	case in.stream == nil && n > in.whole.size-in.position:
		panic(failure{errCut})
	case in.stream == nil:
		in.position += n
		return in.whole.slice(in.position-n, n)
	}
	body := in.hold(n)
	if body.size < n {
		panic(failure{errCut})
	}
	return body
}

// makeSeekable takes in all of a stream.
func (in *input) makeSeekable() {
	if in.stream != nil {
		in.whole = in.hold(math.MaxInt64)
		in.stream = nil
	}
}

// hold takes in up to n bytes of the stream.
func (in *input) hold(n int64) region {
	memory, file, size, err := in.held.Fill(in.stream, n, "Arrow")
	if err != nil {
		panic(readFailure(err))
	}
	return region{memory: memory, file: file, size: size}
}
