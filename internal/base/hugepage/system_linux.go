package hugepage

import (
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// advise asks for huge pages. It is only a hint, so the error from a system without them is ignored.
func advise(start uintptr, size int) {
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start, uintptr(size), syscall.MADV_HUGEPAGE)
}

func release(pages []float64) bool {
	return len(pages) == 0 ||
		syscall.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&pages[0])), 8*len(pages)), syscall.MADV_DONTNEED) == nil
}

// remap gives dst the pages of src. Both stay mapped, as Go's heap expects; that needs Linux 5.7.
func remap(dst, src []float64) bool {
	to, size := unsafe.Pointer(&dst[0]), uintptr(8*len(src))
	const flags = unix.MREMAP_MAYMOVE | unix.MREMAP_FIXED | unix.MREMAP_DONTUNMAP
	if _, err := unix.MremapPtr(unsafe.Pointer(&src[0]), size, to, size, flags); err == nil {
		return true
	}
	// A call that fails may have unmapped dst already.
	const private = unix.MAP_PRIVATE | unix.MAP_ANONYMOUS | unix.MAP_FIXED
	if _, err := unix.MmapPtr(-1, 0, to, size, unix.PROT_READ|unix.PROT_WRITE, private); err != nil {
		panic(err)
	}
	advise(uintptr(to), int(size))
	return false
}
