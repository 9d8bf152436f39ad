// Package hugepage makes large slices cheap to fill. A page fault for each 4 KiB
// costs several times what writing them does, and many Linux systems give 2 MiB
// pages only to memory that asks for them.
package hugepage

import (
	"unsafe"

	"github.com/tylerkit/tylerkit/internal/parallel"
)

// pageValues is how many float64 a huge page holds.
const pageValues = 2 << 20 / 8

// Floats is make([]float64, n), on huge pages where the system has them.
func Floats(n int) []float64 {
	if n < pageValues {
		return make([]float64, n)
	}
	padded := make([]float64, n+pageValues)
	values := padded[untilPage(padded, pageValues):][:n:n]
	advise(values[:n/pageValues*pageValues])
	return values
}

// Touch makes values resident ahead of their first use, a page to a core, and
// zeroes a few of them. Cores that fault on the same page would each clear one.
func Touch(values []float64) {
	pages := values[min(len(values), untilPage(values, pageValues)):]
	parallel.Ranges(len(pages), pageValues, func(_, lo, _ int) { pages[lo] = 0 })
}

// Release gives the memory of values back to the system at once, and reports
// whether it can. Their contents are lost.
func Release(values []float64) bool {
	const largestSmallPage = 64 << 10 / 8
	pages := values[min(len(values), untilPage(values, largestSmallPage)):]
	return release(pages[:len(pages)/largestSmallPage*largestSmallPage])
}

// untilPage returns how many values come before the first start of a page.
func untilPage(values []float64, page int) int {
	return int(-uintptr(unsafe.Pointer(unsafe.SliceData(values))) / 8 % uintptr(page))
}
