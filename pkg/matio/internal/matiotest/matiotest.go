// Package matiotest holds what the tests of pkg/matio and of its formats share.
package matiotest

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// RandomTable returns CSV of normally distributed numbers. With digits of -1 they are written in full.
func RandomTable(rows, columns, digits int, dated bool) []byte {
	rng := rand.New(rand.NewPCG(3, 4))
	var text []byte
	for i := -1; i < rows; i++ {
		if dated && i < 0 {
			text = append(text, "time,"...)
		} else if dated {
			text = append(text, "2024-03-01 10:00:00,"...)
		}
		for j := range columns {
			if i < 0 {
				text = append(text, "v"+strconv.Itoa(j)...)
			} else {
				text = strconv.AppendFloat(text, rng.NormFloat64(), 'g', digits, 64)
			}
			text = append(text, ',')
		}
		text[len(text)-1] = '\n'
	}
	return text
}

// Schema returns columns with the roles that their names give them.
func Schema(names ...string) (s matio.Schema) {
	for _, name := range names {
		role := matio.Feature
		if table.CarriedByName(name) {
			role = matio.Carried
		}
		s.Columns = append(s.Columns, matio.Column{Name: name, Role: role})
	}
	return s
}

// A Result is all that reading a table gave.
type Result struct {
	Schema  matio.Schema
	Values  [][]float64
	Carried [][]string // by row
	Lines   []int
	Starts  []int // the rows that start a group
	Notes   []string
	Err     error
}

// ReadFrom reads a whole table, or up to its first error.
func ReadFrom(r io.Reader, opts matio.Options) (got Result) {
	reader, err := matio.NewReader(r, opts)
	if err != nil {
		return Result{Err: err}
	}
	defer func() { got.Err = errors.Join(got.Err, reader.Close()) }()
	got.Schema = reader.Schema()
	for {
		b, err := reader.Read()
		got.Notes = append(got.Notes, reader.Notes()...)
		if errors.Is(err, io.EOF) {
			return got
		} else if got.Err = err; err != nil {
			return got
		}
		got.Add(b)
	}
}

func (r *Result) Add(b *matio.Batch) {
	if b.StartsGroup {
		r.Starts = append(r.Starts, len(r.Lines))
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
		r.Values, r.Carried, r.Lines = append(r.Values, values), append(r.Carried, cells), append(r.Lines, lineOf(b, i))
	}
}

func lineOf(b *matio.Batch, row int) int {
	var placed *matio.Error
	errors.As(b.ErrorAt(row, "", io.EOF), &placed)
	return placed.Line
}

// Names lists the columns, with the carried ones in <> and the groups' in {}.
func (r Result) Names() string {
	var names []string
	for _, c := range r.Schema.Columns {
		brackets := [...][2]string{matio.Carried: {"<", ">"}, matio.Group: {"{", "}"}}[c.Role]
		names = append(names, brackets[0]+c.Name+brackets[1])
	}
	return strings.Join(names, " ")
}

// Rows shows each row as its carried cells and then its features.
func (r Result) Rows() string {
	var rows []string
	for i, values := range r.Values {
		cells := slices.Clone(r.Carried[i])
		for _, x := range values {
			cells = append(cells, string(celltext.AppendFloat(nil, x)))
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	return strings.Join(rows, "|")
}

func (r Result) Message() string {
	if r.Err == nil {
		return ""
	}
	return r.Err.Error()
}

// Same reports whether two reads gave the same table and notes, or the same error.
func (r Result) Same(other Result) bool {
	if r.Err != nil || other.Err != nil {
		return r.Message() == other.Message()
	}
	return r.Names() == other.Names() && r.Rows() == other.Rows() &&
		slices.Equal(r.Lines, other.Lines) && slices.Equal(r.Starts, other.Starts) &&
		slices.Equal(slices.Sorted(slices.Values(r.Notes)), slices.Sorted(slices.Values(other.Notes)))
}

// Pipe hides that a reader can seek, and hands on at most size bytes at a time.
func Pipe(r io.Reader, size int) io.Reader { return pipe{r, size} }

type pipe struct {
	r    io.Reader
	size int
}

func (p pipe) Read(b []byte) (int, error) { return p.r.Read(b[:min(len(b), p.size)]) }

// Read reads text as a file and through pipes, which must all agree.
func Read(t testing.TB, text string, opts matio.Options) Result {
	t.Helper()
	got := ReadFrom(strings.NewReader(text), opts)
	sizes := []int{1, 7}
	if len(text) > 1<<14 {
		sizes = []int{40_001}
	}
	for _, size := range sizes {
		piped := ReadFrom(Pipe(strings.NewReader(text), size), opts)
		if !piped.Same(got) {
			t.Errorf("in chunks of %d: %.300s / %.300s / %q / %v\nas a file: %.300s / %.300s / %q / %v",
				size, piped.Names(), piped.Rows(), piped.Notes, piped.Err, got.Names(), got.Rows(), got.Notes, got.Err)
		}
	}
	return got
}

// A Case gives either names and rows, or the parts of an error between "…".
// Without a note, there must be none.
type Case struct {
	Name, Text  string
	Options     matio.Options
	Names, Rows string
	Note, Err   string
}

// Check runs each case as a subtest.
func Check(t *testing.T, cases []Case) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			got := Read(t, c.Text, c.Options)
			notes := strings.Join(got.Notes, "\n")
			switch {
			case c.Err != "":
				if !Contains(got.Message(), c.Err) || strings.Contains(got.Message(), "\n") {
					t.Errorf("got error %v (%s / %.200s), want %s", got.Err, got.Names(), got.Rows(), c.Err)
				}
			case got.Err != nil:
				t.Error(got.Err)
			case got.Names() != c.Names || got.Rows() != c.Rows:
				t.Errorf("got  %s / %s\nwant %s / %s", got.Names(), got.Rows(), c.Names, c.Rows)
			case !Contains(notes, c.Note) || c.Note == "" && notes != "":
				t.Errorf("got notes %q, want %q", notes, c.Note)
			}
		})
	}
}

// Contains reports whether message has the parts, which are separated by "…", in order.
func Contains(message, parts string) bool {
	for part := range strings.SplitSeq(parts, "…") {
		var found bool
		if _, message, found = strings.Cut(message, part); !found {
			return false
		}
	}
	return true
}

// Write returns the batches in a format.
func Write(t testing.TB, format matio.Format, schema matio.Schema, batches ...*matio.Batch) string {
	t.Helper()
	var out bytes.Buffer
	w := matio.NewWriter(&out, format, schema)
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

func SameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

const PlantLog = `time,site,temp,flow,label
2024-03-01T00:30,Zürich,-8.16,972.5,0
2024-03-01T01:30,Genève,0.39,1248.25,1
2024-03-02T02:30,Zürich,12,861,0
`

// Compress packs text with "gzip" or "zstd".
func Compress(t testing.TB, name, text string) string {
	t.Helper()
	var out bytes.Buffer
	var w io.WriteCloser = gzip.NewWriter(&out)
	var err error
	if name == "zstd" {
		w, err = zstd.NewWriter(&out, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest))
	}
	if err == nil {
		_, err = io.WriteString(w, text)
	}
	if err != nil || w.Close() != nil {
		t.Fatal("cannot compress:", err)
	}
	return out.String()
}
