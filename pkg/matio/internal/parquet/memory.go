package parquet

import (
	"sync/atomic"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/internal/base/hugepage"
	"github.com/tylerkit/tylerkit/internal/base/ram"
)

// A file may unpack to freeExpansion bytes plus maxExpansion times its size.
const (
	freeExpansion = 1 << 30
	maxExpansion  = 1000
)

// maxBatchText bounds a column's bytes in one batch, since a dictionary or a prefix may repeat a long value.
const maxBatchText = 1 << 30

// An allowance bounds the bytes that are made from a file. Any goroutine may spend it.
type allowance struct {
	limit int64
	spent atomic.Int64
}

func (a *allowance) spend(bytes int) {
	if a.spent.Add(int64(bytes)) > a.limit {
		panic(refuse("if that is right, "+toArrow,
			"the Parquet data unpack to more than 1 GiB plus %d times their size", maxExpansion))
	}
}

// bufferSizes are the most bytes that each of a column's buffers has held.
type bufferSizes struct{ page, dictionary, batch int }

// reserve comes before one of c.largest grows to size. All columns hold their buffers
// at once, so a file within every limit may still not fit in memory.
func (c *columnReader) reserve(largest *int, size int) {
	if size <= *largest {
		return
	}
	held := c.file.held.Add(int64(size - *largest))
	*largest = size
	// A buffer that grows leaves its old memory behind.
	needMemory(2*held, "a Parquet page of each column", "name fewer features with --fields, or write it with smaller pages")
}

// reserveBatch comes before the column's values in a batch grow to size bytes.
func (c *columnReader) reserveBatch(size int) {
	if size > maxBatchText {
		panic(refuse("drop the column from the file", "it has over the limit of 1 GiB of text in a batch of rows"))
	}
	const copies = 3 // whoever writes the batch gathers and encodes it
	c.reserve(&c.largest.batch, copies*size)
}

func needMemory(bytes int64, what, remedy string) {
	if err := ram.Need(float64(bytes), what, remedy); err != nil {
		panic(failure{err})
	}
}

// A slab is the unused part of a few huge pages. A wide table has thousands of small
// buffers, and on ordinary pages their page faults take longer than decoding does.
type slab []byte

// take returns an empty buffer with room for size bytes, or nil if that is too large a share.
func (s *slab) take(size int) []byte {
	const slabBytes, alignment = 8 << 20, 64
	if size = (size + alignment - 1) &^ (alignment - 1); size > slabBytes/8 {
		return nil
	}
	if size > len(*s) {
		*s = arrow.GetBytes(hugepage.Floats(slabBytes / 8))
	}
	buffer := (*s)[:0:size]
	*s = (*s)[size:]
	return buffer
}
