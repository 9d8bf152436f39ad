package matio

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

// A textResult is all that reading a table gave.
type textResult struct {
	schema  Schema
	values  [][]float64
	carried [][]string // by row
	lines   []int
	starts  []int // the rows that start a group
	notes   []string
	err     error
}

func textReadFrom(r io.Reader, opts Options) (got textResult) {
	reader, err := NewReader(r, opts)
	if err != nil {
		return textResult{err: err}
	}
	defer func() { got.err = errors.Join(got.err, reader.Close()) }()
	got.schema = reader.Schema()
	for {
		b, err := reader.Read()
		got.notes = append(got.notes, reader.Notes()...)
		if errors.Is(err, io.EOF) {
			return got
		} else if got.err = err; err != nil {
			return got
		}
		got.add(b)
	}
}

func (r *textResult) add(b *Batch) {
	if b.StartsGroup {
		r.starts = append(r.starts, len(r.lines))
	}
	for i := range b.Len() {
		var values []float64
		if b.Features != nil {
			values = b.Features.RawRowView(i)
		}
		var cells []string
		for _, v := range b.Carried {
			cells = append(cells, v.Text(i))
		}
		r.values, r.carried, r.lines = append(r.values, values), append(r.carried, cells), append(r.lines, b.origin.line(i))
	}
}

// names lists the columns, with the carried ones in <> and the groups' in {}.
func (r textResult) names() string {
	var names []string
	for _, c := range r.schema.Columns {
		brackets := [...][2]string{Carried: {"<", ">"}, Group: {"{", "}"}}[c.Role]
		names = append(names, brackets[0]+c.Name+brackets[1])
	}
	return strings.Join(names, " ")
}

// rows shows each row as its carried cells and then its features.
func (r textResult) rows() string {
	var rows []string
	for i, values := range r.values {
		cells := slices.Clone(r.carried[i])
		for _, x := range values {
			cells = append(cells, string(appendFloat(nil, x)))
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	return strings.Join(rows, "|")
}

func (r textResult) message() string {
	if r.err == nil {
		return ""
	}
	return r.err.Error()
}

func (r textResult) same(other textResult) bool {
	if r.err != nil || other.err != nil {
		return r.message() == other.message()
	}
	return r.names() == other.names() && r.rows() == other.rows() && slices.Equal(r.lines, other.lines) && slices.Equal(r.starts, other.starts) &&
		slices.Equal(slices.Sorted(slices.Values(r.notes)), slices.Sorted(slices.Values(other.notes)))
}

// textPipe hides that a reader can seek, and hands on at most size bytes at a time.
type textPipe struct {
	r    io.Reader
	size int
}

func (p textPipe) Read(b []byte) (int, error) { return p.r.Read(b[:min(len(b), p.size)]) }

// textRead reads text as a file and through pipes, which must all agree.
func textRead(t testing.TB, text string, opts Options) textResult {
	t.Helper()
	got := textReadFrom(strings.NewReader(text), opts)
	sizes := []int{1, 7}
	if len(text) > 1<<14 {
		sizes = []int{40_001}
	}
	for _, size := range sizes {
		piped := textReadFrom(textPipe{strings.NewReader(text), size}, opts)
		if !piped.same(got) {
			t.Errorf("in chunks of %d: %.300s / %.300s / %q / %v\nas a file: %.300s / %.300s / %q / %v",
				size, piped.names(), piped.rows(), piped.notes, piped.err, got.names(), got.rows(), got.notes, got.err)
		}
	}
	return got
}

// A textCase gives either names and rows, or the parts of an error between "…".
// Without a note, there must be none.
type textCase struct {
	name, text  string
	opts        Options
	names, rows string
	note, err   string
}

func textCheck(t *testing.T, cases []textCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			got := textRead(t, c.text, c.opts)
			notes := strings.Join(got.notes, "\n")
			switch {
			case c.err != "":
				if !textHolds(got.message(), c.err) || strings.Contains(got.message(), "\n") {
					t.Errorf("got error %v (%s / %.200s), want %s", got.err, got.names(), got.rows(), c.err)
				}
			case got.err != nil:
				t.Error(got.err)
			case got.names() != c.names || got.rows() != c.rows:
				t.Errorf("got  %s / %s\nwant %s / %s", got.names(), got.rows(), c.names, c.rows)
			case !textHolds(notes, c.note) || c.note == "" && notes != "":
				t.Errorf("got notes %q, want %q", notes, c.note)
			}
		})
	}
}

func textHolds(message, parts string) bool {
	for part := range strings.SplitSeq(parts, "…") {
		var found bool
		if _, message, found = strings.Cut(message, part); !found {
			return false
		}
	}
	return true
}

func textWrite(t testing.TB, format Format, schema Schema, batches ...*Batch) string {
	t.Helper()
	var out bytes.Buffer
	w := NewWriter(&out, format, schema)
	for _, b := range batches {
		if err := w.Write(b); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func textSameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}
