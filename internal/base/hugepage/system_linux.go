package hugepage

import (
	"syscall"
	"unsafe"
)

// advise asks for huge pages. It is only a hint, so the error from a system without them is ignored.
func advise(start uintptr, size int) {
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start, uintptr(size), syscall.MADV_HUGEPAGE)
}

func release(pages []float64) bool {
	return len(pages) == 0 ||
		syscall.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&pages[0])), 8*len(pages)), syscall.MADV_DONTNEED) == nil
}
