package dense

import (
	"errors"
	"fmt"
	"io"

	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/ram"
	"github.com/tylerkit/tylerkit/internal/base/seekable"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
)

// A Storage is where the values of an array are.
type Storage struct {
	Format formats.Format
	// Data starts at the first value, and is read to its end, which verifies any checksum.
	Data io.Reader
	// Padding is how many bytes may follow the last value.
	Padding int64
}

// ReadFull is io.ReadFull with an error for the user.
func (s Storage) ReadFull(p []byte) error {
	_, err := io.ReadFull(s.Data, p)
	return s.Explain(err)
}

// Explain words the error of a read that came before the expected end of the data.
func (s Storage) Explain(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return CutShort(s.Format)
	}
	return err
}

// checkEnd reads what follows the last value.
func (s Storage) checkEnd() error {
	n, err := io.Copy(io.Discard, io.LimitReader(s.Data, s.Padding+1))
	if err != nil {
		return s.Explain(err)
	}
	return s.checkExcess(n)
}

// checkExcess takes the number of bytes that there are, less the number that the values need.
func (s Storage) checkExcess(excess int64) error {
	if excess < 0 {
		return CutShort(s.Format)
	}
	if excess > s.Padding {
		return fmt.Errorf("more data follow the %s array, as when files are joined or a header is damaged; "+
			"save one array in each file", formats.Name(s.Format))
	}
	return nil
}

// Unpacked returns a reader of compressed values, whose errors speak of the format.
func Unpacked(format formats.Format, r io.Reader) io.Reader { return unpacked{format, r} }

type unpacked struct {
	format formats.Format
	r      io.Reader
}

func (u unpacked) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = Damaged(u.format, err.Error())
	}
	return n, err
}

// A block is the bytes of some rows.
type block interface {
	// next moves on by at least one row and at most limit, and returns by how many.
	next(limit int) (rows int, err error)
	// column returns the bytes from a column's first value on, and the distance to its next.
	// They may be in scratch, which it may grow. It is safe for concurrent use.
	column(c Field, scratch *[]byte) (data []byte, stride int, err error)
	io.Closer
}

// A rowBlock reads rows as they arrive.
type rowBlock struct {
	Storage
	rowSize int
	buffer  []byte // the current rows, and then what has come of later ones
	used    int    // by the current rows
}

// newRowBlock waits for the first row, so that nothing is allocated for columns that only a header claims.
func newRowBlock(storage Storage, rowSize int) (*rowBlock, error) {
	first, err := seekable.ReadGrowing(storage.Data, nil, rowSize)
	return &rowBlock{Storage: storage, rowSize: rowSize, buffer: first}, storage.Explain(err)
}

func (b *rowBlock) next(limit int) (int, error) {
	rest, size := b.buffer[b.used:], limit*b.rowSize
	if cap(b.buffer) < size {
		b.buffer = make([]byte, size)
	}
	filled := copy(b.buffer[:size], rest)
	if filled < b.rowSize {
		n, err := io.ReadAtLeast(b.Data, b.buffer[filled:size], b.rowSize-filled)
		if filled += n; err != nil {
			return 0, b.Explain(err)
		}
	}
	b.buffer, b.used = b.buffer[:filled], filled-filled%b.rowSize
	return filled / b.rowSize, nil
}

func (b *rowBlock) column(c Field, _ *[]byte) ([]byte, int, error) {
	return b.buffer[c.Offset:], b.rowSize, nil
}

func (b *rowBlock) Close() error { return nil }

// A columnBlock reads a stretch of each column, from an array that is stored column by column.
type columnBlock struct {
	Storage
	held               seekable.Buffer
	memory             []byte
	file               io.ReaderAt // or nil, if the values are in memory
	total, first, rows int
	elementSize        int
}

func newColumnBlock(storage Storage, rows int, a *Array) (b *columnBlock, err error) {
	b = &columnBlock{Storage: storage, total: rows, elementSize: a.parts() * a.Type.Size}
	size := a.Bytes()
	if section := seekable.Section(storage.Data); section != nil && size > seekable.MaxInMemory {
		b.file = section
		return b, nil
	}
	var got int64
	if b.memory, b.file, got, err = b.held.Fill(storage.Data, size, formats.Name(storage.Format)); err == nil {
		if err = storage.checkExcess(got - size); err == nil {
			err = storage.checkEnd()
		}
	}
	return b, storage.Explain(err)
}

func (b *columnBlock) next(limit int) (int, error) {
	b.first, b.rows = b.first+b.rows, limit
	return limit, nil
}

func (b *columnBlock) column(c Field, scratch *[]byte) ([]byte, int, error) {
	part := c.Offset % b.elementSize // not 0 for an imaginary part
	start := int64(c.Offset-part)*int64(b.total) + int64(b.first)*int64(b.elementSize)
	if b.file == nil {
		return b.memory[start+int64(part):], b.elementSize, nil
	}
	size := b.rows * b.elementSize
	if cap(*scratch) < size {
		*scratch = make([]byte, size)
	}
	if n, err := b.file.ReadAt((*scratch)[:size], start); n < size {
		return nil, 0, b.Explain(err)
	}
	return (*scratch)[part:size], b.elementSize, nil
}

func (b *columnBlock) Close() error { return b.held.Close() }

// CheckUnpackedSize refuses an array that is far larger than the compressed file that holds it.
func CheckUnpackedSize(a *Array, packed int64, remedy string) error {
	if a.Bytes() <= input.MaxUnpacked(packed) {
		return nil
	}
	return fmt.Errorf("%s unpacks to %s, and the limit for a file of this size is %s; if that is right, %s",
		a, ram.Size(a.Bytes()), ram.Size(input.MaxUnpacked(packed)), remedy)
}
