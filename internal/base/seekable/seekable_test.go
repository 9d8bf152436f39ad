package seekable_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/base/seekable"
)

func TestOnlyFilesHaveASection(t *testing.T) {
	file := strings.NewReader("abcdef")
	_, _ = file.Seek(2, io.SeekStart)
	if rest, _ := io.ReadAll(seekable.Section(file)); string(rest) != "cdef" || file.Len() != 4 {
		t.Errorf("got %q, and %d bytes are left", rest, file.Len())
	}
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _, _ = r.Close(), w.Close() }()
	if seekable.Section(r) != nil {
		t.Error("a pipe has a section")
	}
}

func TestBufferTakesWhatIsAskedFor(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	data := bytes.Repeat([]byte("1234567"), 4<<20)
	r, rest := bytes.NewReader(data), data
	var buffer seekable.Buffer
	for _, c := range []struct {
		n      int64
		inFile bool
	}{{5, false}, {21 << 20, true}, {0, false}, {math.MaxInt64, true}, {9, false}} {
		got, file, size, err := buffer.Fill(r, c.n, "test")
		if file != nil {
			got, _ = io.ReadAll(io.NewSectionReader(file, 0, size))
		}
		want := rest[:min(c.n, int64(len(rest)))]
		if err != nil || (file != nil) != c.inFile || !bytes.Equal(got, want) {
			t.Fatalf("%d bytes: got %d, in a file %t, %v", c.n, size, file != nil, err)
		}
		rest = rest[len(want):]
	}
	err := buffer.Close()
	if left, _ := os.ReadDir(folder); err != nil || len(left) > 0 {
		t.Errorf("Close gives %v, and leaves %v", err, left)
	}
}

func TestALengthAloneAllocatesLittle(t *testing.T) {
	got, err := seekable.ReadGrowing(strings.NewReader("abc"), nil, 1<<30)
	if string(got) != "abc" || !errors.Is(err, io.EOF) || cap(got) > 1<<20 {
		t.Errorf("got %q in %d bytes, and %v", got, cap(got), err)
	}
}
