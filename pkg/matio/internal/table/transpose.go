package table

import (
	"fmt"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/internal/base/ram"
)

// A Transposer is a Source that can carry out Options.Transpose by itself.
type Transposer interface {
	// IsTransposed reports whether it has done so.
	IsTransposed() bool
}

// RoomToTranspose refuses a table of so many stored rows and bytes if it cannot be held while it is transposed.
func RoomToTranspose(rows int, bytes float64) error {
	if rows > arrowipc.MaxColumns {
		return fmt.Errorf("the table has more than %d rows, which is the limit for columns; drop --transpose",
			arrowipc.MaxColumns)
	}
	const copies = 3 // as stored, as transposed, and room to grow
	return ram.Need(copies*bytes, "--transpose holds the whole table, and so",
		"save the table with a row for each observation, or as NPY or MAT, which are transposed in pieces")
}
