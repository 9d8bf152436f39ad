package parquet_test

import (
	"runtime/metrics"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

func seeds(t testing.TB) (files []string) {
	for _, path := range glob(t, "testdata", "small.*.parquet") {
		files = append(files, readFile(t, path))
	}
	return files
}

func allocatedBytes() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// checkAnyInput wants a table, or else one line with a place and a remedy.
func checkAnyInput(t *testing.T, data string) (csv string, err error) {
	csv, err = copyTable(data, withGaps, matio.CSV)
	if err != nil && (!matiotest.Contains(err.Error(), "input…; ") || strings.Contains(err.Error(), "\n")) {
		t.Fatalf("the error %q is not one line with a place and a remedy", err)
	}
	return csv, err
}

func FuzzReadParquet(f *testing.F) {
	for _, seed := range append(seeds(f), readFile(f, "testdata/types.integers.parquet")) {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if strings.HasPrefix(string(data), "PAR1\x15") {
			_, _ = checkAnyInput(t, string(data))
		}
	})
}

func TestEveryCutIsRefused(t *testing.T) {
	data := readFile(t, "testdata/small.dictionary.parquet")
	for n := len("PAR1\x15"); n < len(data); n++ {
		if _, err := checkAnyInput(t, data[:n]); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Fatalf("the first %d bytes give %v", n, err)
		}
	}
}

// Each byte in turn is changed, and made the start of a large length in both of the format's spellings.
func TestDamageCostsLittle(t *testing.T) {
	for k, seed := range seeds(t) {
		for at := len("PAR1\x15"); at < len(seed)-4; at++ {
			for _, damage := range []string{string([]byte{seed[at] ^ 1<<(at%8)}), "\xfe\xff\xff\x7f"} {
				before := allocatedBytes()
				_, _ = checkAnyInput(t, seed[:at]+damage+seed[at+len(damage):])
				if size := allocatedBytes() - before; size > 32<<20 {
					t.Errorf("seed %d with %q at byte %d allocates %d MB", k, damage, at, size/1e6)
				}
			}
		}
	}
}

// Our pages have checksums, so a change before the footer is an error, or else changes nothing.
func TestDamageToOurPagesShows(t *testing.T) {
	data := convert(t, matiotest.PlantLog, matio.Parquet)
	for at := len("PAR1\x15"); at < strings.Index(data, "schema"); at++ {
		for bit := range 8 {
			changed := data[:at] + string([]byte{data[at] ^ 1<<bit}) + data[at+1:]
			if csv, err := checkAnyInput(t, changed); err == nil && csv != matiotest.PlantLog {
				t.Errorf("bit %d of byte %d gives %s", bit, at, csv)
			}
		}
	}
}
