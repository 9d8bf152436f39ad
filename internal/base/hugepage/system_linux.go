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

// remap gives dst the pages of src. Both stay mapped, as Go's heap expects; that needs Linux 5.7. The
// calls are raw, since the wrappers turn the result into a pointer, which the race detector refuses.
func remap(dst, src []float64) bool {
	to, size := unsafe.Pointer(&dst[0]), uintptr(8*len(src))
	const flags = unix.MREMAP_MAYMOVE | unix.MREMAP_FIXED | unix.MREMAP_DONTUNMAP
	_, _, errno := unix.Syscall6(unix.SYS_MREMAP, uintptr(unsafe.Pointer(&src[0])), size, size, flags, uintptr(to), 0)
	if errno == 0 {
		return true
	}
	// A call that fails may have unmapped dst already.
	const private, noFile = unix.MAP_PRIVATE | unix.MAP_ANONYMOUS | unix.MAP_FIXED, ^uintptr(0)
	_, _, errno = unix.Syscall6(unix.SYS_MMAP, uintptr(to), size, unix.PROT_READ|unix.PROT_WRITE, private, noFile, 0)
	if errno != 0 {
		panic(errno)
	}
	advise(uintptr(to), int(size))
	return false
}
