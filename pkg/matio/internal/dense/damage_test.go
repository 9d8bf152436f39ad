package dense_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

func checksummedFiles() []string {
	return []string{zipFile("a.npy", plain), zipFile("r.npy", record), mat.file(mat.compressed(matrix))}
}

func smallFiles() []string {
	return append(checksummedFiles(), plain, record, npyFile("'>i2'", "3, 2", true, "twelve bytes"),
		mat.file(matrix), mat.file(waves), mat.file(mat.compressed(waves)))
}

// checkAnyInput wants a table or an error of one line, from a file and from a pipe.
func checkAnyInput(t *testing.T, data string) {
	for _, opts := range []options{{Missing: matio.MissingKeep}, {Transpose: true}, {Fields: []string{"1"}}} {
		file := matiotest.ReadFrom(strings.NewReader(data), opts)
		piped := matiotest.ReadFrom(matiotest.Pipe(strings.NewReader(data), 13), opts)
		if strings.Contains(file.Message()+piped.Message(), "\n") || (file.Err == nil || piped.Err == nil) && !file.Same(piped) {
			t.Errorf("%q gives %s, %v, and on a pipe %s, %v", data, file.Rows(), file.Err, piped.Rows(), piped.Err)
		}
	}
}

func FuzzReadArrays(f *testing.F) {
	for _, seed := range smallFiles() {
		f.Add(seed)
	}
	f.Fuzz(checkAnyInput)
}

func TestEveryCutIsAnError(t *testing.T) {
	for k, file := range smallFiles() {
		for size := len("MATLAB 5"); size < len(file); size++ {
			checkAnyInput(t, file[:size])
			if got := matiotest.ReadFrom(strings.NewReader(file[:size]), options{}); !strings.Contains(got.Message(), "; ") {
				t.Errorf("file %d, cut at %d of %d: got %s, %v", k, size, len(file), got.Rows(), got.Err)
			}
		}
	}
}

func TestFlippedBits(t *testing.T) {
	for k, file := range smallFiles() {
		want := matiotest.ReadFrom(strings.NewReader(file), options{})
		for at := len("MATLAB 5"); at < len(file); at++ {
			for _, mask := range []byte{1 << (at % 8), 0xff} {
				data := []byte(file)
				data[at] ^= mask
				checkAnyInput(t, string(data))
				got := matiotest.ReadFrom(strings.NewReader(string(data)), options{})
				if k < len(checksummedFiles()) && got.Err == nil && got.Rows() != want.Rows() {
					t.Errorf("file %d, byte %d: the checksum let %s pass", k, at, got.Rows())
				}
			}
		}
	}
}

func TestClaimedSizesAreNotAllocated(t *testing.T) {
	claim := func(rows int32) string {
		return mat.variable("X", mxDouble, rows, 1000, pack(little, uint32(miDouble), 8000*uint32(rows), six))
	}
	for name, c := range map[string]struct{ file, want string }{
		"rows":          {npyFile("'<f8'", "1000000000000, 3", false, six), "cut short"},
		"by column":     {npyFile("'<f8'", "1000000000, 1000", true, six), "cut short"},
		"columns":       {npyFile("'<f8'", "2, 999999", false, six), "cut short"},
		"overflow":      {npyFile("'<c16'", "4611686018427387904, 4", true, six), "cut short"},
		"text":          {npyFile("'<U16000000'", "2,", false, six), "cut short"},
		"header":        {"\x93NUMPY\x02\x00\xff\xff\xff\x7f{", "header claims"},
		"member":        {zipFile("a.npy", npyFile("'<f8'", "100000, 1000", true, six)), "cut short"},
		"member, limit": {zipFile("a.npy", npyFile("'<f8'", "1000000, 1000", true, six)), "limit"},
		"MAT":           {mat.file(mat.compressed(claim(100_000))), "cut short"},
		"MAT, limit":    {mat.file(mat.compressed(claim(500_000))), "limit"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got := matiotest.Read(t, c.file, options{})
		runtime.ReadMemStats(&after)
		if size := after.TotalAlloc - before.TotalAlloc; size > 8<<20 || !strings.Contains(got.Message(), c.want) {
			t.Errorf("%s: %d MB were allocated, for %v", name, size/1e6, got.Err)
		}
	}
}
