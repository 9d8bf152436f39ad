//go:build !linux && !darwin

package atomicfile

import (
	"io/fs"
	"os"
)

func openDescriptor(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
}

func takeIdentity(draft *os.File, _ string, old fs.FileInfo) bool {
	_ = draft.Chmod(old.Mode().Perm()) // Some file systems have no modes.
	return true
}
