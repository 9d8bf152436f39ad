//go:build !linux

package ram

import (
	"math"

	"github.com/pbnjay/memory"
)

func availableMemory() int64 {
	if total := memory.TotalMemory(); total > 0 {
		return int64(total / 4 * 3)
	}
	return math.MaxInt64
}
