package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

func start(t *testing.T, name, content string) *File {
	t.Helper()
	f, err := Create(name)
	if err == nil {
		_, err = f.Write([]byte(content))
	}
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func wantOnly(t *testing.T, name, content string) {
	t.Helper()
	entries, _ := os.ReadDir(filepath.Dir(name))
	if got, _ := os.ReadFile(name); string(got) != content || len(entries) != 1 {
		t.Errorf("%d files, and %q in the target; want one with %q", len(entries), got, content)
	}
}

func TestOnlyACommitReplacesTheFile(t *testing.T) {
	name := testkit.File(t, "old")
	if err := os.Chmod(name, 0o600); err != nil {
		t.Fatal(err)
	}
	before, _ := os.Stat(name)
	start(t, name, "abandoned")
	DiscardAll()
	wantOnly(t, name, "old")
	if err := start(t, name, "new").Commit(); err != nil {
		t.Fatal(err)
	}
	wantOnly(t, name, "new")
	if after, _ := os.Stat(name); after.Mode() != before.Mode() {
		t.Errorf("the mode went from %v to %v", before.Mode(), after.Mode())
	}
}

func TestALinkIsFollowed(t *testing.T) {
	name, link := testkit.File(t, "old"), filepath.Join(t.TempDir(), "link")
	if err := os.Symlink(name, link); err != nil {
		t.Skip("skipped: cannot make links here:", err)
	}
	if err := start(t, link, "new").Commit(); err != nil {
		t.Fatal(err)
	}
	wantOnly(t, name, "new")
}

func TestErrorsNameTheUsersFile(t *testing.T) {
	name := filepath.Join(t.TempDir(), "absent", "out.csv")
	if _, err := Create(name); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), name) {
		t.Errorf("the error is %v", err)
	}
}

// A file that is a mount point refuses a rename with EBUSY.
func TestAFileThatCannotBeRenamedOverIsWritten(t *testing.T) {
	rename = func(from, to string) error {
		return &os.LinkError{Op: "rename", Old: from, New: to, Err: syscall.EBUSY}
	}
	t.Cleanup(func() { rename = os.Rename })
	name := testkit.File(t, "old")
	for _, content := range []string{"new and longer", "short", "equal", ""} {
		if err := start(t, name, content).Commit(); err != nil {
			t.Fatal(err)
		}
		wantOnly(t, name, content)
	}
}
