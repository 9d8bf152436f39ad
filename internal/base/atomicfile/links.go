package atomicfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
)

// descriptorPath matches the resolved name of an open descriptor: the process's number,
// where the system gives one, and the descriptor's.
var descriptorPath = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^/(?:dev|proc/(\d+)(?:/task/\d+)?)/fd/(\d+)$`)
})

func isDescriptor(resolved string) bool {
	return filepath.Base(filepath.Dir(resolved)) == "fd" && descriptorPath().MatchString(resolved)
}

// Resolve returns the absolute path that a write to name would reach. The file need not exist, but
// its folder must. It stops at an open descriptor, whose link does not say where in the file to write.
func Resolve(name string) (string, error) {
	const mostLinks = 40 // as Linux has it
	for range mostLinks {
		// The name is not cleaned, since .. after a link leads out of the link's target.
		folder, base := filepath.Split(name)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if err == nil && !filepath.IsAbs(folder) {
			folder, err = fromWorkingFolder(folder)
		}
		if err != nil {
			return "", err
		}
		path := filepath.Join(folder, base)
		link, notLink := os.Readlink(path)
		if notLink != nil || isDescriptor(path) {
			return path, nil //nolint:nilerr // Whatever is not a link ends the chain.
		}
		if name = link; !filepath.IsAbs(link) {
			name = folder + string(filepath.Separator) + link
		}
	}
	return "", &fs.PathError{Op: "open", Path: name, Err: syscall.ELOOP}
}

// fromWorkingFolder is filepath.Abs for a working folder that may have been entered through a link.
func fromWorkingFolder(relative string) (string, error) {
	if !strings.HasPrefix(relative, "..") {
		absolute, err := filepath.Abs(relative)
		if err != nil {
			return "", err
		}
		return filepath.EvalSymlinks(absolute)
	}
	here, err := fromWorkingFolder(".")
	return filepath.Join(here, relative), err
}
