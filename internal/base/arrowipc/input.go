package arrowipc

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
)

// maxInMemory is the most that is held of a pipe; more goes to a temporary file.
const maxInMemory = 20 << 20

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

// Seekable returns what is left of r if it can be read at any position, or nil.
func Seekable(r io.Reader) *io.SectionReader {
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
			return nil
		}
	}
	source, ok := r.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	start, startErr := source.Seek(0, io.SeekCurrent)
	end, endErr := source.Seek(0, io.SeekEnd)
	if _, err := source.Seek(start, io.SeekStart); errors.Join(startErr, endErr, err) != nil {
		return nil
	}
	return io.NewSectionReader(source, start, max(0, end-start))
}

// An input hands out consecutive pieces of a stream, or else of a whole region.
type input struct {
	whole    region
	position int64

	stream *bufio.Reader
	buffer []byte   // holds the latest body
	spool  *os.File // or this does
}

func newInput(r io.Reader) input {
	if section := Seekable(r); section != nil {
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
	data, err := readGrowing(in.stream, nil, int(n))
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
	first := n
	if n > maxInMemory {
		first = maxInMemory / 8
	}
	var err error
	in.buffer, err = readGrowing(in.stream, in.buffer, int(first))
	if err != nil && !errors.Is(err, io.EOF) {
		panic(readFailure(err))
	}
	size := int64(len(in.buffer))
	if err != nil || size == n {
		return region{memory: in.buffer, size: size}
	}
	if in.spool == nil {
		if in.spool, err = os.CreateTemp("", "tylerkit-*.arrow"); err != nil {
			panic(spoolFailure(err))
		}
		_ = os.Remove(in.spool.Name()) // so that it goes on any exit; on Windows, close removes it
	}
	for size = 0; len(in.buffer) > 0; {
		if _, err := in.spool.WriteAt(in.buffer, size); err != nil {
			panic(spoolFailure(err))
		}
		size += int64(len(in.buffer))
		in.buffer, err = readGrowing(in.stream, in.buffer, int(min(first, n-size)))
		if err != nil && !errors.Is(err, io.EOF) {
			panic(readFailure(err))
		}
	}
	return region{file: in.spool, size: size}
}

func spoolFailure(err error) failure {
	return failure{fmt.Errorf("cannot hold the Arrow data in a temporary file: %w; set TMPDIR to a folder with room, or name the file instead of piping it", err)}
}

func (in *input) close() error {
	spool := in.spool
	if spool == nil {
		return nil
	}
	in.spool = nil
	err := spool.Close()
	_ = os.Remove(spool.Name()) // already gone, except on Windows
	return err
}

// readGrowing reads n bytes over buffer, which grows only as bytes arrive. With
// fewer, it returns them and the reader's error.
func readGrowing(r io.Reader, buffer []byte, n int) ([]byte, error) {
	buffer = buffer[:0]
	for len(buffer) < n {
		if len(buffer) == cap(buffer) {
			buffer = append(make([]byte, 0, min(n, max(64<<10, 8*len(buffer)))), buffer...)
		}
		got, err := r.Read(buffer[len(buffer):min(n, cap(buffer))])
		buffer = buffer[:len(buffer)+got]
		if err != nil && len(buffer) < n {
			return buffer, err
		}
	}
	return buffer, nil
}
