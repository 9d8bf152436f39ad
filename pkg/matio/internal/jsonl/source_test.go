package jsonl_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

func TestReading(t *testing.T) {
	partial := matio.Options{Missing: matio.MissingKeep}
	onlyA := matio.Options{Fields: []string{"a"}}
	matiotest.Check(t, []matiotest.Case{
		{Name: "any order", Text: `{"a":1,"b":2}` + "\n" + `{"b":4,"a":3}`, Names: "a b", Rows: "1 2|3 4"},
		{Name: "gaps", Text: `{"a":1}{"a":null,"b":2} {"a":NaN,"b":"NA"}`, Options: partial, Names: "a b", Rows: "1 | 2| "},
		{Name: "absent", Text: "{\"a\":1,\"b\":2}\n\n{\"a\":1}", Err: "line 3, column b"},
		{Name: "pretty", Text: "\ufeff\r\n[\r\n {\r\n  \"a\" : 1e2\r\n },\r\n {\"a\": -2}\r\n]\r\n", Names: "a", Rows: "100|-2"},
		{Name: "two arrays", Text: `[{"a":1}] [] [{"a":2}]`, Names: "a", Rows: "1|2"},
		{Name: "UTF-16", Text: "\xff\xfe{\x00\"\x00a\x00\"\x00:\x001\x00}\x00", Names: "a", Rows: "1"},
		{Name: "gzip", Text: matiotest.Compress(t, "gzip", `{"a":1}`), Names: "a", Rows: "1"},
		{Name: "skip", Text: "started\r\n{\"a\":1}", Options: matio.Options{Skip: 1}, Names: "a", Rows: "1"},
		{Name: "skipped JSON", Text: "{\"a\":1}\nb\n2\n", Options: matio.Options{Skip: 1}, Names: "b", Rows: "2"},
		{
			Name: "carried text", Text: `{"id":123456789012345678901,"ok":true,"s":"x\/\u00e9\ud83d\ude00\ud83d\"","time":1.10,"a":1}`,
			Names: "<id> <ok> <s> <time> a", Rows: "123456789012345678901 true x/é😀\ufffd\" 1.10 1",
		},
		{Name: "numbers in strings", Text: `{"s":"1.50","a":1}`, Names: "<s> a", Rows: "1.50 1", Note: "--fields"},
		{Name: "named string", Text: `{"a":"1.50"}`, Options: onlyA, Names: "a", Rows: "1.5"},
		{Name: "named boolean", Text: `{"a":true}{"a":false}`, Options: onlyA, Names: "a", Rows: "1|0"},
		{Name: "comma", Text: `{"a":"1,234"}`, Options: onlyA, Err: "--decimal"},
		{Name: "code", Text: `{"a":-9}{"a":1}`, Options: matio.Options{NAValues: []string{"-9"}}, Err: "line 1, column a"},
		{Name: "Windows-1252", Text: "{\"s\":\"\xe9\",\"a\":1}", Names: "<s> a", Rows: "é 1", Note: "not UTF-8"},
		{Name: "boolean among numbers", Text: `{"a":1}{"a":true}`, Err: "not a number"},
		{Name: "infinity", Text: `{"a":-Infinity}`, Err: "column a…not a finite"},
		{Name: "overflow", Text: `{"a":1e999}`, Err: "not a finite"},
		{Name: "twice", Text: `{"a":1,"\u0061":2}`, Err: `"a" stands twice`},
		{Name: "nested", Text: `{"a":1,"n":[1]}{"a":2}`, Err: "column n…nested…--fields"},
		{Name: "nested left out", Text: `{"n":{"x":["}"]},"a":1}`, Options: onlyA, Names: "a", Rows: "1"},
		{Name: "by columns", Text: `{"a":{"0":1,"1":2}}`, Err: "column a…records"},
		{Name: "arrays", Text: "\n[\n  [1, 2]\n]\n", Err: "array of arrays…records"},
		{Name: "cut array", Text: `[{"a":1},{"a":2}`, Err: "cut short"},
		{Name: "cut number", Text: "{\"a\":1}\n{\"a\":2", Err: "line 2…cut short"},
		{Name: "cut line", Text: "{\"a\":1}\n{\"a\":2\n{\"a\":3}\n", Err: "line 2…a comma or }"},
		{Name: "row of an array", Text: `[{"a":1},{"a":x}]`, Err: "row 2…not a JSON value"},
		{Name: "no rows", Text: "[\n]", Err: "no rows"},
		{Name: "empty array", Text: "[]", Err: "the JSON has no rows"},
		{Name: "empty array on a line", Text: "[]\r\n\n", Err: "the JSON has no rows"},
		{Name: "no keys", Text: "{}", Err: "no columns"},
		{Name: "separator", Text: `{"a":1}`, Options: matio.Options{Delimiter: ';'}, Err: "-d…JSON"},
		{Name: "CSV with brackets", Text: "[time],[a]\n1,2\n", Names: "[time] [a]", Rows: "1 2"},
		{Name: "unknown escape", Text: `{"s":"C:\data","a":1}`, Err: "line 1…unknown escape"},
		{Name: "big integer", Text: `{"a":123456789012345678901}`, Names: "a", Rows: "1.2345678901234568e+20"},
		{Name: "title after a tab", Text: "\t{\"run\":\"x\"}\na,b\n3,4\n", Names: "a b", Rows: "3 4"},
		{Name: "title after blanks", Text: " \n{\"run\":\"x\"}\na,b\n3,4\n", Names: "a b", Rows: "3 4"},
		{Name: "CSV with braces", Text: "{a},b\n1,2\n", Names: "{a} b", Rows: "1 2"},
	})
}

func TestLateKeysAreNeverSilent(t *testing.T) {
	start := strings.Repeat(`{"a":1`+strings.Repeat(" ", 1000)+"}\n", 1100)
	for _, c := range []struct {
		last   string
		fields []string
		want   string
	}{
		{`{"a":1,"b":2}`, nil, `error: line 1101: the key "b" is new`},
		{`{"a":1,"b":2}`, []string{"a"}, `the key "b" first comes on line 1101`},
		{`{"a":1,"b":"x"}`, nil, `the key "b" first comes on line 1101`},
		{`{"a":1,"b":"","c":"","d":"","e":"","f":"","g":"","h":""}`, nil, `"g" first comes on line 1101, and is left out, as are further`},
	} {
		got := matiotest.Read(t, start+c.last, matio.Options{Fields: c.fields})
		if said := fmt.Sprint(got.Notes, "error: ", got.Err); !strings.Contains(said, c.want) {
			t.Errorf("%s: got %s", c.last, said)
		}
	}
}

func TestDamageGivesAnErrorOrWholeRows(t *testing.T) {
	const first, second = `{"s":"é\n","a":-1.5e3,"b":null}`, `{"b":25,"a":NaN,"s":"x"}`
	opts := matio.Options{Missing: matio.MissingKeep}
	for _, text := range []string{first + "\n" + second, "[" + first + "," + second + "]"} {
		for size := 1; size < len(text); size++ {
			got := matiotest.Read(t, text[:size], opts)
			if whole := strings.TrimSpace(text[:size]) == first; whole != (got.Err == nil) {
				t.Errorf("%q: got %s, %v", text[:size], got.Rows(), got.Err)
			}
		}
		for at := 2; at < len(text); at++ {
			for bit := range 8 {
				damaged := []byte(text)
				damaged[at] ^= 1 << bit
				got := matiotest.Read(t, string(damaged), opts)
				if got.Err == nil && len(got.Values) != 2 || strings.Contains(got.Message(), "\n") {
					t.Errorf("%q: got %s, %v", damaged, got.Rows(), got.Err)
				}
			}
		}
	}
}

func TestBracesInStringsDoNotSplitRows(t *testing.T) {
	const count = 30_000
	rows := make([]string, count)
	for i := range rows {
		rows[i] = fmt.Sprintf(`{"a":%d,"s":"},{\"a\":0}{","n":[{"a":0},{"a":0}]}`, i)
	}
	for _, text := range []string{strings.Join(rows, "\n"), "[" + strings.Join(rows, ",\n") + "]"} {
		got := matiotest.Read(t, text, matio.Options{Fields: []string{"a"}})
		if got.Err != nil || len(got.Values) != count {
			t.Fatalf("got %d rows, %v", len(got.Values), got.Err)
		}
		for i, row := range got.Values {
			if row[0] != float64(i) || got.Lines[i] != i+1 || got.Carried[i][0] != `},{"a":0}{` {
				t.Fatalf("row %d is %v %q on line %d", i, row, got.Carried[i], got.Lines[i])
			}
		}
	}
}

func TestEachLiveRowIsAnswered(t *testing.T) {
	r, w := io.Pipe()
	defer func() { _ = w.Close() }()
	send := func(i int) { _, _ = fmt.Fprintf(w, "{\"a\":%d}\n", i) }
	go send(0)
	reader, err := matio.NewReader(r, matio.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for i := range 3 {
		if b, err := reader.Read(); err != nil || b.Len() != 1 || b.Features.At(0, 0) != float64(i) {
			t.Fatalf("row %d: got %v, %v", i, b, err)
		}
		go send(i + 1)
	}
}

// FuzzReadJSON checks that pipes agree with files, that the rows are those that encoding/json finds,
// and that they are written as valid JSON.
func FuzzReadJSON(f *testing.F) {
	f.Add(`[{"a":1,"s":"\u00e9\n"},{"s":null,"a":NaN}]`)
	f.Add("{\"id\":1e3,\"b\":true}\r\n{\"id\":\"x\",\"n\":[{}]}\n")
	f.Fuzz(func(t *testing.T, text string) {
		if !strings.HasPrefix(text, `{"`) && !strings.HasPrefix(text, "[{") {
			return
		}
		got := matiotest.Read(t, text, matio.Options{Missing: matio.MissingKeep})
		if got.Err != nil {
			return
		}
		var rows []map[string]any
		if json.Unmarshal([]byte(text), &rows) == nil && len(rows) != len(got.Values) {
			t.Errorf("got %d rows, want %d", len(got.Values), len(rows))
		}
		written, _ := convert(t, text)
		for line := range strings.Lines(written) {
			if !json.Valid([]byte(line)) {
				t.Errorf("wrote %q", line)
			}
		}
	})
}

func BenchmarkReading(b *testing.B) {
	csv := matiotest.RandomTable(20_000, 20, -1, true)
	lines, _ := convert(b, string(csv))
	for name, text := range map[string][]byte{"CSV": csv, "JSON": []byte(lines)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				reader, err := matio.NewReader(bytes.NewReader(text), matio.Options{})
				for err == nil {
					_, err = reader.Read()
				}
			}
		})
	}
}
