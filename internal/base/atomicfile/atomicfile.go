// Package atomicfile writes files whole or not at all, even when the process
// is interrupted.
package atomicfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"syscall"
)

// A File appears under its name only when committed.
type File struct {
	name   string // as the user gave it
	target string // name with links followed; empty for a stream
	file   *os.File
	// overwrite says that a new file cannot stand in for the old one, so the draft is copied into that.
	overwrite bool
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

// Create starts a file. It refuses what the shell's > refuses, and like > it follows
// links, and keeps an old file's owner, group, mode and other names. Devices, pipes and
// open descriptors, such as /dev/stdout, are written as the output comes.
func Create(name string) (*File, error) {
	f := &File{name: name}
	if err := f.open(); err != nil {
		return nil, f.explain(err)
	}
	return f, nil
}

func (f *File) open() error {
	target, err := Resolve(f.name)
	if err != nil {
		return err
	}
	if isDescriptor(target) {
		f.file, err = openDescriptor(target)
		return err
	}
	old, err := os.Stat(f.name)
	if errors.Is(err, fs.ErrNotExist) {
		f.target = target
		return f.startDraft(filepath.Dir(target), 0o666)
	}
	// A rename would replace even a read-only file, so opening it is the test of permission.
	file, err := os.OpenFile(f.name, os.O_WRONLY, 0)
	if err != nil || old == nil || !old.Mode().IsRegular() {
		f.file = file
		return err
	}
	_ = file.Close()
	f.target = target
	if err := f.startDraft(filepath.Dir(target), 0o600); err != nil {
		if f.overwrite = true; f.startDraft(os.TempDir(), 0o600) != nil {
			return err
		}
		return nil
	}
	f.overwrite = !takeIdentity(f.file, target, old)
	return nil
}

// startDraft opens the file that holds the output until the commit.
func (f *File) startDraft(folder string, mode fs.FileMode) (err error) {
	name := filepath.Join(folder, fmt.Sprintf(".tylerkit-%016x.part", rand.Uint64()))
	pending.Lock()
	defer pending.Unlock()
	if f.file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode); err == nil {
		pending.files[f] = struct{}{}
	}
	return err
}

// Streams reports whether what is written arrives at once, and not at the commit.
func (f *File) Streams() bool { return f.target == "" }

func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, f.explain(err)
}

// rename is a variable so that a test can stand in for a mount point.
var rename = os.Rename

// Commit puts the finished file in place.
func (f *File) Commit() error {
	if f.Streams() {
		return f.explain(f.file.Close())
	}
	if err := f.file.Sync(); err != nil {
		return f.explain(err)
	}
	// An interrupt waits for this lock, so it never cuts a copy short.
	pending.Lock()
	defer pending.Unlock()
	if err := f.file.Close(); err != nil {
		return f.explain(err)
	}
	draft := f.file.Name()
	if !f.overwrite {
		err := rename(draft, f.target)
		if err == nil {
			delete(pending.files, f)
			return nil
		}
		// A file that is a mount point cannot be renamed over, but it can be written.
		if _, absent := os.Stat(f.target); absent != nil {
			return f.explain(err)
		}
	}
	damaged, err := overwrite(f.target, draft)
	delete(pending.files, f)
	if damaged {
		return fmt.Errorf("%w; it is now incomplete, and the whole output is in %s", f.explain(err), draft)
	}
	_ = os.Remove(draft)
	return f.explain(err)
}

// overwrite copies the draft into the target. It writes the part beyond the old end first,
// so that a full disk is met while the old content is still whole.
func overwrite(target, draft string) (damaged bool, err error) {
	from, err := os.Open(draft)
	if err != nil {
		return false, err
	}
	defer func() { _ = from.Close() }()
	to, err := os.OpenFile(target, os.O_WRONLY, 0)
	if err != nil {
		return false, err
	}
	defer func() { _ = to.Close() }() // Sync has reported any failure.
	oldSize, oldErr := to.Seek(0, io.SeekEnd)
	size, err := from.Seek(0, io.SeekEnd)
	if err = cmp.Or(err, oldErr); err != nil {
		return false, err
	}
	copyRange := func(start, end int64) error {
		if _, err := io.Copy(io.NewOffsetWriter(to, start), io.NewSectionReader(from, start, end-start)); err != nil {
			return err
		}
		return to.Sync()
	}
	shared := min(oldSize, size)
	if err := copyRange(shared, size); err != nil {
		return to.Truncate(oldSize) != nil, err
	}
	err = cmp.Or(to.Truncate(size), copyRange(0, shared))
	return err != nil, err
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
	switch {
	case errors.Is(err, fs.ErrNotExist):
		remedy = "create its folder first"
	case errors.Is(err, fs.ErrPermission):
		remedy = "make it, or for a new file its folder, writable, or choose another name"
	case errors.Is(err, syscall.EBADF):
		remedy = "open that descriptor for writing, as with 3> FILE"
	}
	return fmt.Errorf("cannot write %s: %w; %s", f.name, err, remedy)
}
