package hugepage

import (
	"syscall"
	"unsafe"
)

// advise is a hint, which a system without huge pages refuses.
func advise(pages []float64) { _ = madvise(pages, syscall.MADV_HUGEPAGE) }

func release(pages []float64) bool { return madvise(pages, syscall.MADV_DONTNEED) == nil }

func madvise(pages []float64, advice int) error {
	if len(pages) == 0 {
		return nil
	}
	return syscall.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&pages[0])), 8*len(pages)), advice)
}
