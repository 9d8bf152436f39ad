package input

import (
	"bytes"
	"io"
)

// ChunkSize is the most that a Chunk holds.
const ChunkSize = 64 << 10

const chunksAhead = 16

// A Chunk is the result of one read.
type Chunk struct {
	Data []byte
	Err  error
}

// A ReadAhead reads an input in a goroutine, so that a wait for it can time out.
type ReadAhead struct {
	// Chunks is closed after the first one with an error.
	Chunks chan Chunk
	in     *Input
	spare  chan []byte
	stop   chan struct{}
}

// ReadAhead starts to read. Nothing else may read the input afterwards.
func (in *Input) ReadAhead() *ReadAhead {
	a := &ReadAhead{
		Chunks: make(chan Chunk, chunksAhead), in: in,
		spare: make(chan []byte, chunksAhead+2), stop: make(chan struct{}),
	}
	go a.run()
	return a
}

func (a *ReadAhead) run() {
	defer close(a.Chunks)
	for err := error(nil); err == nil; {
		var buffer []byte
		select {
		case <-a.stop:
			return
		case buffer = <-a.spare:
		default:
			buffer = make([]byte, ChunkSize)
		}
		var n int
		n, err = a.in.Read(buffer[:ChunkSize])
		select {
		case a.Chunks <- Chunk{buffer[:n], err}:
		case <-a.stop:
			return
		}
	}
}

// Recycle hands back a chunk's memory.
func (a *ReadAhead) Recycle(c Chunk) { a.spare <- c.Data }

// Stop ends the reading. It may be called again.
func (a *ReadAhead) Stop() {
	select {
	case <-a.stop:
	default:
		close(a.stop)
	}
	// Wait for the goroutine, since the caller may use a file again. On a pipe its read may never end.
	if !a.in.Live {
		for range a.Chunks {
			continue
		}
	}
}

// LookAhead lets look read bytes one at a time, and then puts them back, with any error that followed them.
// next returns false at the end of the input, and after limit bytes.
func (in *Input) LookAhead(limit int, look func(next func() (byte, bool))) {
	var seen []byte
	var err error
	at, buffer := 0, make([]byte, 512)
	look(func() (byte, bool) {
		for at == len(seen) {
			if err != nil || at >= limit {
				return 0, false
			}
			var n int
			n, err = in.Read(buffer)
			seen = append(seen, buffer[:n]...)
		}
		at++
		return seen[at-1], true
	})
	if err != nil {
		in.Reader = failedReader{err}
	}
	in.Reader = io.MultiReader(bytes.NewReader(seen), in.Reader)
}

type failedReader struct{ err error }

func (f failedReader) Read([]byte) (int, error) { return 0, f.err }
