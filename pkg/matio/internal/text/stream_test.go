package text_test

import (
	"bytes"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	delimited "github.com/tylerkit/tylerkit/pkg/matio/internal/text"

	"golang.org/x/text/encoding/unicode"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

// feed opens a pipe that has given start and stays open. A read that waits
// for more than was sent fails when the pipe gives up.
func feed(t *testing.T, start string, opts matio.Options) (*matio.Reader, *io.PipeWriter) {
	t.Helper()
	r, w := io.Pipe()
	watchdog := time.AfterFunc(20*time.Second, func() { w.CloseWithError(io.ErrNoProgress) })
	go func() { _, _ = io.WriteString(w, start) }()
	reader, err := matio.NewReader(r, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if !watchdog.Stop() {
			t.Error("the reader waited for more than was sent")
		}
		_, _ = reader.Close(), w.Close()
	})
	return reader, w
}

func TestLiveRows(t *testing.T) {
	wide := func(text string) string {
		return encode(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), text)
	}
	for name, c := range map[string]struct {
		sent []string
		want string
	}{
		"tiny":           {[]string{"a\n1\n", "2\n"}, "1|2"},
		"log":            {[]string{"time,site,a\n10:00,north,1.234\n", "10:01,south,2\n10:02,", "east,3\n"}, "10:00 north 1.234|10:01 south 2|10:02 east 3"},
		"no header":      {[]string{"1.5 2\n", "3 4\n"}, "1.5 2|3 4"},
		"split CRLF":     {[]string{"a,b\r\n1,2\r", "\n3,4\r", "\n5,6\r\n"}, "1 2|3 4|5 6"},
		"late commas":    {[]string{"a;b\n1;2\n", "1,5;2\n"}, "1 2|1.5 2"},
		"quoted lines":   {[]string{"s,a\nx,1\n\"y\n", "z\",2\n"}, "x 1|y\nz 2"},
		"title and unit": {[]string{"Report\n\ntime,a\ns,kg\n1,2\n", "# pause\n\n2,3\n"}, "1 2|2 3"},
		"UTF-16":         {[]string{wide("\ufeffa,b\n1,2\n"), wide("3,4\n")}, "1 2|3 4"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			reader, w := feed(t, c.sent[0], matio.Options{})
			var got matiotest.Result
			for i, text := range c.sent {
				if i > 0 {
					_, _ = io.WriteString(w, text)
				}
				b, err := reader.Read()
				if err != nil {
					t.Fatal(err)
				}
				got.Add(b)
			}
			whole := matiotest.ReadFrom(strings.NewReader(strings.Join(c.sent, "")), matio.Options{})
			if got.Rows() != c.want || !slices.Equal(got.Lines, whole.Lines) {
				t.Errorf("got %q on lines %v, want %q on lines %v", got.Rows(), got.Lines, c.want, whole.Lines)
			}
		})
	}
}

// pause is a pipe that is silent for a while.
type pause time.Duration

func (p pause) Read([]byte) (int, error) {
	time.Sleep(time.Duration(p))
	return 0, io.EOF
}

func TestPausesChangeNothing(t *testing.T) {
	for name, parts := range map[string][2]string{
		"bad first cell":     {"a,b\noops,1\n", "2,3\n"},
		"bad first cell, on": {"a,b\noops,1\n", strings.Repeat("2,3\n", 200)},
		"text":               {"s,b\nx,1\n", "y,3\n"},
		"header alone":       {"a,b\n", "1,2\n"},
		"title alone":        {"My report\nof March\n", "a,b\n1,2\n"},
		"units alone":        {"a,b\nm,kg\n", "1,2\n"},
		"numbers as names":   {"0,1\n", "1.5,2\n"},
		"quoted names":       {"\"5\",\"6\"\n", "1,2\n"},
		"half a row":         {"a,b\n1,2\n3,4", "5\n"},
		"text after a gap":   {"a,s\n1,\n", "2,x\n"},
		"thousands in doubt": {"a\tb\n1,234\t1\n", "2.5\t1\n"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want := matiotest.ReadFrom(strings.NewReader(parts[0]+parts[1]), matio.Options{})
			got := matiotest.ReadFrom(io.MultiReader(strings.NewReader(parts[0]), pause(2*delimited.ShortWait), strings.NewReader(parts[1])), matio.Options{})
			if !got.Same(want) {
				t.Errorf("got %s / %s / %v, want %s / %s / %v", got.Names(), got.Rows(), got.Err, want.Names(), want.Rows(), want.Err)
			}
		})
	}
}

func TestBlocksAndPieces(t *testing.T) {
	for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
		var text, rows []string
		var lines []int
		line := 2
		for i := range 60_000 {
			name := fmt.Sprint("some name that takes room ", i)
			cell, extra := name, 0
			switch {
			case i%11 == 5 && i > 20_000: // inside the quotes is what looks like a row
				name = "x" + lineEnd + "y,7" + lineEnd + `"z"`
				cell, extra = `"`+strings.ReplaceAll(name, `"`, `""`)+`"`, 2
			case i%1000 == 7:
				cell, line = lineEnd+"# remark"+lineEnd+name, line+2
			}
			text, rows = append(text, fmt.Sprintf("%s,%d.5", cell, 2*i)), append(rows, fmt.Sprintf("%s %d.5", name, 2*i))
			lines, line = append(lines, line), line+1+extra
		}
		got := matiotest.Read(t, "s,a"+lineEnd+strings.Join(text, lineEnd), matio.Options{})
		if got.Err != nil || got.Rows() != strings.Join(rows, "|") || !slices.Equal(got.Lines, lines) {
			t.Errorf("with %q: got %d rows and %v, or other rows or lines than were written", lineEnd, len(got.Lines), got.Err)
		}
	}
}

func TestTakesLittleMemory(t *testing.T) {
	text := matiotest.RandomTable(5000, 50, -1, true)
	if allocations := testing.AllocsPerRun(1, func() { drain(t, bytes.NewReader(text)) }); allocations > 2500 {
		t.Errorf("%v allocations for 5000 rows", allocations)
	}
	_, body, _ := bytes.Cut(text, []byte("\n"))
	var parts []io.Reader
	for range 20 {
		parts = append(parts, bytes.NewReader(body))
	}
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	before := heap()
	reader, err := matio.NewReader(io.MultiReader(parts...), matio.Options{})
	rows := 0
	for err == nil {
		var batch *matio.Batch
		if batch, err = reader.Read(); err == nil {
			rows += batch.Len()
		}
	}
	defer runtime.KeepAlive(reader)
	if held := heap() - before; held > 20<<20 || rows != 100_000 {
		t.Errorf("holds %d bytes after %d rows and %v", held, rows, err)
	}
}
