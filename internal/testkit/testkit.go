// Package testkit finds what some tests need beyond Go: the shared data and
// outside programs. Where one is missing the test skips and says so, unless
// TYLERKIT_TEST_ALL is set, as it is in CI, which turns the skip into a failure.
// The shared data are not part of a clone, so they are required only where their
// folder exists. The package also seeds the property tests.
package testkit

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// Root returns the top folder of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Shared returns the path of a file in the shared folder beside the checkout.
func Shared(t testing.TB, name string) string {
	t.Helper()
	folder := filepath.Join(Root(), "..", "shared")
	if _, err := os.Stat(folder); errors.Is(err, fs.ErrNotExist) {
		t.Skip("skipped: needs the folder ../shared, which is not part of a clone")
	}
	path := filepath.Join(folder, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		Missing(t, "../shared/"+name)
	}
	return path
}

// Program returns the path of an outside program.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "the program "+name)
	}
	return path
}

// Missing ends a test that lacks what it needs.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("TYLERKIT_TEST_ALL") != "" {
		t.Fatalf("needs %s, which is missing", what)
	}
	t.Skipf("skipped: needs %s, which is missing", what)
}

// Python returns the path of a Python that has these modules: the one that
// TYLERKIT_PYTHON names, or else the first on the PATH or the system's own.
func Python(t testing.TB, modules ...string) string {
	t.Helper()
	for _, name := range []string{os.Getenv("TYLERKIT_PYTHON"), "python3", "/usr/bin/python3"} {
		if path, err := exec.LookPath(name); err == nil && exec.Command(path, "-c", "import "+strings.Join(modules, ",")).Run() == nil {
			return path
		}
	}
	Missing(t, "Python with "+strings.Join(modules, ", "))
	return ""
}
