// Package atomicfile writes files whole or not at all, even when the process
// is interrupted.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// A File appears under its name only when committed.
type File struct {
	name   string // as the user gave it
	target string // name with links followed; empty when writing in place
	file   *os.File
}

var pending = struct {
	sync.Mutex
	files map[*File]struct{}
}{files: map[*File]struct{}{}}

// Temporary returns a scratch file with no name, so that even a killed process
// leaves nothing. Where an open file cannot lose its name, DiscardAll removes it.
func Temporary() (*os.File, error) {
	pending.Lock()
	defer pending.Unlock()
	file, err := os.CreateTemp("", "tylerkit-*.spool")
	if err == nil && os.Remove(file.Name()) != nil {
		pending.files[&File{file: file}] = struct{}{}
	}
	return file, err
}

// Create starts a file. Devices and pipes, which cannot be replaced, are
// written in place.
func Create(name string) (*File, error) {
	f := &File{name: name}
	old, err := os.Stat(name)
	exists := err == nil
	if exists && !old.Mode().IsRegular() || strings.HasPrefix(name, "/dev/std") || strings.HasPrefix(name, "/dev/fd/") {
		f.file, err = os.OpenFile(name, os.O_WRONLY|os.O_APPEND, 0)
		return f, f.explain(err)
	}
	f.target = name
	if resolved, err := filepath.EvalSymlinks(name); err == nil {
		f.target = resolved
	}
	temporary := filepath.Join(filepath.Dir(f.target), fmt.Sprintf(".tylerkit-%016x.part", rand.Uint64()))

	pending.Lock()
	defer pending.Unlock()
	if f.file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, f.explain(err)
	}
	pending.files[f] = struct{}{}
	if exists {
		_ = f.file.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	return f, nil
}

func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, f.explain(err)
}

// Commit puts the finished file in place.
func (f *File) Commit() error {
	if f.target == "" {
		return f.explain(f.file.Close())
	}
	if err := f.file.Sync(); err != nil {
		return f.explain(err)
	}
	pending.Lock()
	defer pending.Unlock()
	if err := f.file.Close(); err != nil {
		return f.explain(err)
	}
	if err := os.Rename(f.file.Name(), f.target); err != nil {
		return f.explain(err)
	}
	delete(pending.files, f)
	return nil
}

// DiscardAll removes every uncommitted file.
func DiscardAll() {
	Abort()
	pending.Unlock()
}

// Abort is DiscardAll for a process that is about to exit while other goroutines
// still run: from here on Create and Commit block. It counts the removed files.
func Abort() int {
	pending.Lock()
	defer clear(pending.files)
	for f := range pending.files {
		_ = f.file.Close()
		_ = os.Remove(f.file.Name())
	}
	return len(pending.files)
}

// explain names the user's file, not the temporary one.
func (f *File) explain(err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	remedy := "check the name, its permissions and the free space"
	if errors.Is(err, fs.ErrNotExist) {
		remedy = "create its folder first"
	}
	return fmt.Errorf("cannot write %s: %w; %s", f.name, err, remedy)
}
