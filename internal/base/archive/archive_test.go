package archive_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/base/archive"
)

var model = archive.Format{Kind: "model", Version: 2}

func write(t *testing.T, format archive.Format, large []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	w := archive.NewWriter(&out, format)
	w.NextSection()
	w.Text("names", "a", "", "ρ")
	w.Values("row", 1, math.Inf(-1))
	w.Values("row", 0.1)
	w.Values("nothing")
	w.NextSection()
	w.Text("names", "b")
	w.Bytes("large", large)
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestPartsComeBackFromAFileAndAPipe(t *testing.T) {
	large := bytes.Repeat([]byte("\xff\xff\xff\xff\xff\xff\xff\xff12345678"), 300_000) // several batches, with NaNs
	data := write(t, model, large)
	if !archive.Recognize(data[:archive.HeadSize]) || archive.Recognize([]byte("ARROW1\x00\x00")) {
		t.Error("an archive is not told from other Arrow files")
	}
	for _, r := range []io.Reader{bytes.NewReader(data), bytes.NewBuffer(data)} {
		sections, err := archive.Read(r, model)
		if err != nil || len(sections) != 2 {
			t.Fatalf("got %d sections and %v", len(sections), err)
		}
		want := archive.Section{
			"names": {{Text: []string{"a", "", "ρ"}}},
			"row":   {{Values: []float64{1, math.Inf(-1)}}, {Values: []float64{0.1}}},
		}
		first, second := sections[0], sections[1]
		if fmt.Sprint(first) != fmt.Sprint(want) || !slices.Equal(first.Values("row"), []float64{1, math.Inf(-1), 0.1}) {
			t.Errorf("the first section is %v", first)
		}
		if !slices.Equal(second.Text("names"), []string{"b"}) || !bytes.Equal(second.Bytes("large"), large) {
			t.Error("the second section differs")
		}
	}
}

func TestKindAndVersion(t *testing.T) {
	for written, want := range map[archive.Format]string{
		{Kind: "model", Version: 1}: "<nil>",
		{Kind: "model", Version: 3}: "format version 3, and this release reads up to 2; upgrade",
		{Kind: "model", Version: 0}: "the model is damaged",
		{Kind: "sum", Version: 1}:   `not a model (its kind is "sum")`,
	} {
		if _, err := archive.Read(bytes.NewReader(write(t, written, nil)), model); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%v: got %v, want %s", written, err, want)
		}
	}
}

func TestACutFileHasOneRemedy(t *testing.T) {
	data := write(t, model, nil)
	const want = "the model is damaged (the Arrow data is cut short); copy it again, or make it anew"
	for size := 7; size < len(data); size++ {
		if _, err := archive.Read(bytes.NewReader(data[:size]), model); fmt.Sprint(err) != want {
			t.Fatalf("%d of %d bytes: got %v", size, len(data), err)
		}
	}
}

func TestAFlippedBitIsRefusedOrHarmless(t *testing.T) {
	data := write(t, model, nil)
	want, _ := archive.Read(bytes.NewReader(data), model)
	for at := range data {
		damaged := bytes.Clone(data)
		damaged[at] ^= 1 << (at % 8)
		got, err := archive.Read(bytes.NewReader(damaged), model)
		if err == nil && !reflect.DeepEqual(got, want) {
			t.Errorf("byte %d: got %v", at, got)
		} else if err != nil && (strings.Count(err.Error(), "; ") != 1 || errors.Is(err, io.EOF)) {
			t.Errorf("byte %d: want a cause and one remedy, got %v", at, err)
		}
	}
}

func TestAWriteErrorIsReported(t *testing.T) {
	r, pipe := io.Pipe()
	_ = r.Close()
	w := archive.NewWriter(pipe, model)
	w.NextSection()
	w.Values("row", 1)
	if err := w.Close(); !errors.Is(err, io.ErrClosedPipe) || !errors.Is(w.Err(), io.ErrClosedPipe) {
		t.Errorf("got %v and %v", err, w.Err())
	}
}
