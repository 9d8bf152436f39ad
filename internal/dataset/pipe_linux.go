package dataset

import (
	"os"

	"golang.org/x/sys/unix"
)

// widenPipe lets the stages of a pipeline exchange whole batches without
// taking turns. It does nothing to other files.
func widenPipe(f *os.File) {
	_, _ = unix.FcntlInt(f.Fd(), unix.F_SETPIPE_SZ, 1<<20)
}
