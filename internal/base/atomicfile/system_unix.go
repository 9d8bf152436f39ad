//go:build linux || darwin

package atomicfile

import (
	"io/fs"
	"maps"
	"os"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// openDescriptor returns a copy of the descriptor at path. Opening it by name would give it an
// offset of its own, and what the shell writes next would land on top of the output.
func openDescriptor(path string) (*os.File, error) {
	match := descriptorPath().FindStringSubmatch(path)
	number, err := strconv.Atoi(match[2])
	if self, _ := os.Readlink("/proc/self"); match[1] != "" && match[1] != self {
		// Another process's descriptor can be shared only if it was inherited, as from the shell.
		theirs, _ := os.Stat(path)
		ours, _ := os.Stat("/dev/fd/" + match[2])
		if !os.SameFile(theirs, ours) {
			return os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		}
	}
	// A descriptor that closes on exec was not inherited, so it is one of this program's own files.
	flags, closed := unix.FcntlInt(uintptr(number), unix.F_GETFD, 0)
	access, _ := unix.FcntlInt(uintptr(number), unix.F_GETFL, 0)
	if err != nil || closed != nil || flags&unix.FD_CLOEXEC != 0 || access&unix.O_ACCMODE == unix.O_RDONLY {
		return nil, syscall.EBADF
	}
	duplicate, err := unix.FcntlInt(uintptr(number), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(duplicate), path), nil
}

// takeIdentity gives the draft the owner, group and mode of the target, and reports whether it can
// then take the target's place. It cannot if the target has other names, or an access list of its own.
func takeIdentity(draft *os.File, target string, old fs.FileInfo) bool {
	was, ok := old.Sys().(*syscall.Stat_t)
	if !ok || was.Nlink > 1 {
		return false
	}
	var now unix.Stat_t
	sameOwner := unix.Stat(draft.Name(), &now) == nil && now.Uid == was.Uid && now.Gid == was.Gid
	if !sameOwner && draft.Chown(int(was.Uid), int(was.Gid)) != nil {
		return false
	}
	_ = draft.Chmod(old.Mode().Perm()) // Some file systems have no modes.
	return maps.Equal(attributes(draft.Name()), attributes(target))
}

// attributes returns a file's extended attributes, which hold its access list.
func attributes(path string) map[string]string {
	buffer, values := make([]byte, 64<<10), map[string]string{}
	n, err := unix.Listxattr(path, buffer)
	if err != nil {
		return nil
	}
	for name := range strings.SplitSeq(string(buffer[:n]), "\x00") {
		if n, err := unix.Getxattr(path, name, buffer); err == nil {
			values[name] = string(buffer[:n])
		}
	}
	return values
}
