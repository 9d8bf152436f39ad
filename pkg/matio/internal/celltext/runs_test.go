package celltext_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
)

// edgeValues are the powers of two and of ten with their neighbours, and the values that have no digits.
func edgeValues() []float64 {
	values := []float64{0, math.NaN(), math.Inf(1), math.MaxFloat64, math.SmallestNonzeroFloat64}
	for power := -70; power < 70; power++ {
		for _, x := range []float64{math.Ldexp(1, power), math.Pow(10, float64(power))} {
			values = append(values, x, math.Nextafter(x, 0), math.Nextafter(x, 2*x))
		}
	}
	for _, x := range values {
		values = append(values, -x)
	}
	return values
}

// randomValues have all bits, few bits (which make ties) or few digits, at sizes around those without an exponent.
func randomValues(rng *rand.Rand, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		switch power := rng.IntN(76) - 20; rng.IntN(3) {
		case 0:
			values[i] = math.Ldexp(rng.Float64(), power)
		case 1:
			values[i] = math.Ldexp(float64(1+rng.Uint64N(1<<rng.IntN(54))), power-rng.IntN(54))
		default:
			values[i] = float64(rng.Uint64N(1<<rng.IntN(54))) / math.Pow10(rng.IntN(20))
		}
		values[i] *= float64(1 - 2*rng.IntN(2))
	}
	return values
}

func TestRunsAreWrittenAsStrconvDoes(t *testing.T) {
	check := func(values []float64) {
		want := []byte("before")
		for _, x := range values {
			if size := math.Abs(x); size >= 1e-4 && size < 1e16 {
				want = strconv.AppendFloat(want, x, 'f', -1, 64)
			} else if !math.IsNaN(x) {
				want = strconv.AppendFloat(want, x, 'g', -1, 64)
			}
			want = append(want, ';')
		}
		if got := celltext.AppendFloats([]byte("before"), values, ';'); !slices.Equal(got, want) {
			t.Fatalf("got  %s\nwant %s", got, want)
		}
	}
	check(edgeValues())
	for length := range 200 { // These runs have no unusual value to cut them short.
		check(slices.Repeat([]float64{-0.00012345678901234567}, length))
	}
	rng := rand.New(rand.NewPCG(5, 6))
	for range 30_000 {
		check(randomValues(rng, rng.IntN(200)))
	}
}

// scanCells gives each cell to ScanRun, and returns how many it read. Those must be what strconv reads.
func scanCells(t *testing.T, cells []string, mark, separator byte) (read int) {
	margin := strings.Repeat("7", 40)
	text := []byte(margin + strings.Join(cells, string(separator)) + string(separator) + margin)
	values := make([]float64, len(cells))
	for j, at := 0, len(margin); j < len(cells); j, at = j+1, at+len(cells[j])+1 {
		count, next := celltext.ScanRun(values[j:], text, at, mark, separator)
		for read += count; count > 0; count, j, at = count-1, j+1, at+len(cells[j])+1 {
			want, err := strconv.ParseFloat(strings.Replace(cells[j], string(mark), ".", 1), 64)
			_, end := celltext.ScanNumber(text, at, mark)
			if err != nil || math.Float64bits(values[j]) != math.Float64bits(want) || end != at+len(cells[j]) {
				t.Fatalf("%q: got %v, want %v, %v", cells[j], values[j], want, err)
			}
		}
		if next != at {
			t.Fatalf("the next cell starts at %d, not %d", at, next)
		}
		if j == len(cells) {
			break
		}
	}
	return read
}

func skipWithoutVectors(t *testing.T) {
	if scanCells(t, []string{"1.5"}, '.', ',') == 0 {
		t.Skip("this build or CPU has no vector code for text")
	}
}

func TestRunsAreReadAsStrconvDoes(t *testing.T) {
	skipWithoutVectors(t)
	rng, read := rand.New(rand.NewPCG(7, 8)), 0
	for round := range 1000 {
		values := randomValues(rng, 1000)
		if round == 0 {
			values = edgeValues()
		}
		var cells []string
		for i, x := range values {
			cells = append(cells, string(celltext.AppendFloat(nil, x)), strconv.FormatFloat(x, 'f', rng.IntN(10), 64),
				strconv.FormatUint(rng.Uint64()>>rng.IntN(64), 10))
			if i%10 == 0 && round > 0 { // As near to the middle of two floats as 19 digits come.
				middle := new(big.Float).SetPrec(64).SetFloat64(x)
				middle.Add(middle, big.NewFloat(math.Nextafter(x, 0))).Quo(middle, big.NewFloat(2))
				cells = append(cells, middle.Text('g', 19), middle.Text('g', 18))
			}
		}
		read += scanCells(t, cells, '.', ',')
	}
	if read < 2_500_000 {
		t.Errorf("only %d cells were read in runs", read)
	}
}

func TestRunsStopAtOtherCells(t *testing.T) {
	skipWithoutVectors(t)
	plain := []string{"0", "-0", "-0.000", ".5", "-.5", "007", "9999999999999999999", "0.00000000000000000000000000001"}
	if read := scanCells(t, plain, '.', ','); read != len(plain) {
		t.Errorf("read %d of %q", read, plain)
	}
	for _, cell := range []string{
		"", "-", ".", "-.", "5.", "--5", "5-", "+5", " 5", "5 ", "1.2.3", "1e5", "1:2", "1/2", "1\xb0", "1\x005", "1\n2", `"5"`,
		"9007199254740993", "18446744073709551616", "0.18446744073709551616", strings.Repeat("0", 32), "0." + strings.Repeat("0", 40),
	} {
		if scanCells(t, []string{cell}, '.', ',') > 0 {
			t.Errorf("%q was read", cell)
		}
	}
	rng := rand.New(rand.NewPCG(11, 12))
	for _, format := range []struct {
		mark, separator byte
		characters      string
	}{{'.', ',', "-.e /:"}, {',', ';', "-,e+"}, {0, '\t', "-.,\x00"}} {
		cells, characters := make([]string, 100_000), format.characters+"000000123456789"
		for i := range cells {
			cell := make([]byte, rng.IntN(1+rng.IntN(36)))
			for k := range cell {
				cell[k] = characters[rng.IntN(len(characters))]
			}
			cells[i] = string(cell)
		}
		if scanCells(t, cells, format.mark, format.separator) == 0 {
			t.Errorf("no cell was read with the mark %q", format.mark)
		}
	}
}

func TestRunsStayWithinTheirSlices(t *testing.T) {
	text := []byte(strings.Repeat("1.5,", 40))
	for size := range len(text) {
		for start := 0; start <= size; start += 4 {
			values := make([]float64, 6)
			count, next := celltext.ScanRun(values[:5], text[:size], start, '.', ',')
			if next > size || next != start+4*count || slices.Index(values, 0) != count {
				t.Fatalf("from %d of %d bytes: read %v, up to %d", start, size, values, next)
			}
		}
	}
	for room := range 300 {
		buffer := slices.Repeat([]byte{'#'}, room+64)
		celltext.AppendFloats(buffer[:0:room], slices.Repeat([]float64{-0.00012345678901234567}, 7), ',')
		if string(buffer[room:]) != strings.Repeat("#", 64) {
			t.Fatalf("wrote past a capacity of %d", room)
		}
	}
}

// normalValues are too many for a processor to learn their branches.
func normalValues() []float64 {
	rng, values := rand.New(rand.NewPCG(3, 4)), make([]float64, 50_000)
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	return values
}

func reportPerValue(b *testing.B, values []float64) {
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(values)), "ns/value")
}

func BenchmarkAppendFloats(b *testing.B) {
	values := normalValues()
	text := celltext.AppendFloats(nil, values, ',')
	for b.Loop() {
		text = celltext.AppendFloats(text[:0], values, ',')
	}
	reportPerValue(b, values)
}

func BenchmarkScanRun(b *testing.B) {
	for name, digits := range map[string]int{"shortest": -1, "7 digits": 7} {
		values, text := normalValues(), []byte(nil)
		for _, x := range values {
			text = append(strconv.AppendFloat(text, x, 'g', digits, 64), ',')
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				for j, at := 0, 0; j < len(values); j, at = j+1, at+1 {
					count, next := celltext.ScanRun(values[j:], text, at, '.', ',')
					j += count
					values[j], at = celltext.ScanNumber(text, next, '.')
				}
			}
			reportPerValue(b, values)
		})
	}
}
