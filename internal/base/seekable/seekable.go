// Package seekable gives random access to an input: directly to a file, and through a copy to a pipe.
package seekable

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/tylerkit/tylerkit/internal/base/diag"
)

// Section returns what is left of r if it can be read at any position, or nil.
func Section(r io.Reader) *io.SectionReader {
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

// MaxInMemory is the most that a Buffer holds in memory.
const MaxInMemory = 20 << 20

// A Buffer holds bytes from a pipe, in memory or else in a temporary file. The zero value is ready to use.
type Buffer struct {
	memory []byte
	file   *os.File
}

// Fill replaces the contents with the next n bytes of r, or with all that is left if that is less. It
// returns them either in memory or, if file is not nil, at its start. what names the data in errors.
func (b *Buffer) Fill(r io.Reader, n int64, what string) (memory []byte, file io.ReaderAt, size int64, err error) {
	step := n
	if n > MaxInMemory {
		step = MaxInMemory / 8
	}
	b.memory, err = ReadGrowing(r, b.memory, int(step))
	if size = int64(len(b.memory)); err == nil && size == n || errors.Is(err, io.EOF) {
		return b.memory, nil, size, nil
	} else if err != nil {
		return nil, nil, 0, err
	}
	if b.file == nil {
		if b.file, err = os.CreateTemp("", "tylerkit-*"); err != nil {
			return nil, nil, 0, fileError(what, err)
		}
		_ = os.Remove(b.file.Name()) // so that it goes on any exit; on Windows, Close removes it
	}
	for size = 0; len(b.memory) > 0; {
		if _, err := b.file.WriteAt(b.memory, size); err != nil {
			return nil, nil, 0, fileError(what, err)
		}
		size += int64(len(b.memory))
		if b.memory, err = ReadGrowing(r, b.memory, int(min(step, n-size))); err != nil && !errors.Is(err, io.EOF) {
			return nil, nil, 0, err
		}
	}
	return nil, b.file, size, nil
}

func fileError(what string, err error) error {
	return diag.WithRemedy(fmt.Errorf("cannot hold the %s data in a temporary file: %w", what, err),
		"set TMPDIR to a folder with room, or name the file instead of piping it")
}

// Close removes the temporary file, if there is one.
func (b *Buffer) Close() error {
	file := b.file
	if file == nil {
		return nil
	}
	b.file = nil
	err := file.Close()
	_ = os.Remove(file.Name()) // already gone, except on Windows
	return err
}

// ReadGrowing reads n bytes into buffer, which grows only as bytes arrive, so n may come from
// untrusted data. If there are fewer, it returns them with the reader's error.
func ReadGrowing(r io.Reader, buffer []byte, n int) ([]byte, error) {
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
