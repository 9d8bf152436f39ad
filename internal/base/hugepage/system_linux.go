package hugepage

import (
	"syscall"
	"unsafe"
)

// advise is a hint, which a system without huge pages refuses.
func advise(start uintptr, size int) {
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start, uintptr(size), syscall.MADV_HUGEPAGE)
}

func release(pages []float64) bool {
	return len(pages) == 0 || syscall.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&pages[0])), 8*len(pages)), syscall.MADV_DONTNEED) == nil
}
