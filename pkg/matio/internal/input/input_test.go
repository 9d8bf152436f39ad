package input_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

func open(t *testing.T, r io.Reader) *input.Input {
	t.Helper()
	in, err := input.Open(r, func([]byte) bool { return false })
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = in.Close() })
	return in
}

func TestEveryInputHasRandomAccess(t *testing.T) {
	for _, repeats := range []int{0, 1, 400_000} { // the last needs a temporary file
		data := strings.Repeat("0123456789", repeats)
		offsetFile := strings.NewReader("skipped" + data)
		_, _ = offsetFile.Seek(7, io.SeekStart)
		for name, r := range map[string]io.Reader{
			"file": offsetFile,
			"pipe": matiotest.Pipe(strings.NewReader(data), 5000),
			"gzip": strings.NewReader(matiotest.Compress(t, "gzip", data)),
		} {
			in := open(t, r)
			if string(in.Head) != data[:min(len(data), input.HeadSize)] || in.Compressed() != (name == "gzip") {
				t.Errorf("%s: the head is %q, compressed %t", name, in.Head, in.Compressed())
			}
			for range 2 {
				section, err := in.RandomAccess("test")
				if err != nil {
					t.Fatal(err)
				}
				half, _ := section.Seek(section.Size()/2, io.SeekStart)
				if tail, _ := io.ReadAll(section); int(half) != len(data)/2 || string(tail) != data[half:] {
					t.Errorf("%s of %d bytes: the second half differs", name, len(data))
				}
			}
			if all, err := io.ReadAll(in); err != nil || string(all) != data {
				t.Errorf("%s of %d bytes: Read then gives %d bytes and %v", name, len(data), len(all), err)
			}
		}
	}
}

func TestRandomAccessKeepsItsError(t *testing.T) {
	in := open(t, io.MultiReader(strings.NewReader("0123456789"), iotest.ErrReader(io.ErrClosedPipe)))
	for range 2 {
		if _, err := in.RandomAccess("test"); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("got %v", err)
		}
	}
}

func TestOpenDoesNotWaitAfterALineOfText(t *testing.T) {
	in := open(t, io.MultiReader(strings.NewReader("a\n1\n"), iotest.ErrReader(errors.New("read too far"))))
	if string(in.Head) != "a\n1\n" || !in.Live {
		t.Errorf("the head is %q, live %t", in.Head, in.Live)
	}
}
