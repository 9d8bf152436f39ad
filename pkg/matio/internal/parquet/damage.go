package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
)

const (
	copyAgain = "write or copy it again"
	toArrow   = `convert it in Python: pandas.read_parquet(FILE).to_feather("data.arrow")`
)

var errCut = diag.WithRemedy(errors.New("the Parquet data is cut short"),
	"the program that wrote it failed, or the copy is incomplete, so make it again")

// A failure is an error on its way up the stack. Decoding checks untrusted
// bytes at every step, so it fails by panic and recovers in attempt.
type failure struct{ error }

func refuse(remedy, format string, args ...any) failure {
	return failure{diag.WithRemedy(fmt.Errorf(format, args...), remedy)}
}

func damaged(what string) failure { return refuse(copyAgain, "the Parquet data is damaged (%s)", what) }

// attempt returns the error that step fails with.
func attempt(step func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	step()
	return nil
}

// readAt returns n bytes of the file in buffer. The caller has checked that the file is that long.
func readAt(file io.ReaderAt, offset int64, n int, buffer []byte) []byte {
	buffer = resize(buffer, n)
	if got, err := file.ReadAt(buffer, offset); got < n && errors.Is(err, io.EOF) {
		panic(failure{errCut})
	} else if got < n {
		panic(failure{err})
	}
	return buffer
}

// resize returns n elements of any value, in the same memory if they fit.
func resize[T any](buffer []T, n int) []T { return slices.Grow(buffer[:0], n)[:n] }

// A cursor is the unread part of a page.
type cursor []byte

func (c *cursor) take(n int) []byte {
	if n < 0 || n > len(*c) {
		panic(damaged("a page ends before its values do"))
	}
	taken := (*c)[:n]
	*c = (*c)[n:]
	return taken
}

// takePrefixed takes bytes whose length stands before them.
func (c *cursor) takePrefixed() []byte { return c.take(int(binary.LittleEndian.Uint32(c.take(4)))) }

func (c *cursor) uvarint() uint64 {
	x, n := binary.Uvarint(*c)
	if n <= 0 {
		panic(damaged("a page has an invalid number"))
	}
	*c = (*c)[n:]
	return x
}

func (c *cursor) zigzag() int64 {
	x := c.uvarint()
	return int64(x>>1) ^ -int64(x&1)
}

// count reads a number of values, which is at most that of a page.
func (c *cursor) count() int {
	x := c.uvarint()
	if x >= 1<<32 {
		panic(damaged("a page has an invalid count"))
	}
	return int(x)
}
