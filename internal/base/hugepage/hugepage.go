// Package hugepage makes large slices cheap to fill. A page fault for each 4 KiB
// costs several times what writing them does, and many Linux systems give 2 MiB
// pages only to memory that asks for them.
package hugepage

import (
	"unsafe"

	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// pageValues is how many float64 a huge page holds.
const pageValues = 2 << 20 / 8

// Floats is make([]float64, n), on huge pages where the system has them.
func Floats(n int) []float64 {
	if n < pageValues/2 {
		return Recycled(n)
	}
	size := (n + pageValues - 1) / pageValues * pageValues
	padded := make([]float64, size+pageValues)
	pages := padded[untilPage(padded, pageValues):][:size]
	advise(uintptr(unsafe.Pointer(&pages[0])), 8*size)
	return pages[:n:n]
}

// Recycled is Floats for one of many short-lived slices. The heap reuses their
// memory and must clear it each time, so they are not padded to whole huge pages.
func Recycled(n int) []float64 {
	values := make([]float64, n)
	if n >= pageValues/8 {
		// Round outward to whole huge pages. The memory on either side belongs to the Go heap too.
		const page = 8 * pageValues
		start := uintptr(unsafe.Pointer(&values[0]))
		advise(start&^(page-1), (int(start%page)+8*n+page-1)&^(page-1))
	}
	return values
}

// Touch makes values resident ahead of their first use, by writing a zero to
// the start of each huge page. Each page is touched by one core only, because
// cores that fault on the same page at once would each clear a page for it.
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

// Part is Floats for values that are later moved to index at of another slice from Floats.
// It starts at the same place within a page as they will there, which Move needs.
func Part(n, at int) []float64 {
	if n < 2*pageValues {
		return Floats(n)
	}
	return Floats(at%pageValues + n)[at%pageValues:]
}

// Move copies src to the start of dst by handing over its whole pages, which spares the system
// from clearing new ones. The contents of src are lost. If it reports false, nothing was moved.
func Move(dst, src []float64) bool {
	lo := untilPage(src, pageValues)
	hi := lo + (len(src)-lo)/pageValues*pageValues
	if hi <= lo || untilPage(dst, pageValues) != lo || !remap(dst[lo:][:pageValues], src[lo:][:pageValues]) {
		return false
	}
	// Each call moves one page, because a call on a longer range can fail after moving a part of it.
	for at := lo + pageValues; at < hi; at += pageValues {
		if to, from := dst[at:][:pageValues], src[at:][:pageValues]; !remap(to, from) {
			copy(to, from)
		}
	}
	copy(dst, src[:lo])
	copy(dst[hi:len(src)], src[hi:])
	Release(src)
	return true
}

// untilPage returns how many values come before the first start of a page.
func untilPage(values []float64, page int) int {
	return int(-uintptr(unsafe.Pointer(unsafe.SliceData(values))) / 8 % uintptr(page))
}
