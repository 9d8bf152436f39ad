package celltext_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
)

func TestNumberSpellings(t *testing.T) {
	for text, want := range map[string]float64{
		"+1.5": 1.5, " 1.5\t": 1.5, ".5": 0.5, "-.5": -0.5, "007": 7, "1E3": 1000, "1.0e+003": 1000, "1e-400": 0,
		"1.5D+02": 150, "1.5d-2": 0.015, "0.25-100": 0.25e-100, "−1.5": -1.5, "–2": -2, "1e−2": 0.01, "\x962": -2,
		"(8.16)": -8.16, "8.16-": -8.16, "12.3%": 0.123, "-7 %": -0.07, "(5%)": -0.05, "1.1e1%": 0.11,
		"1,234.5": 1234.5, "1,234,567": 1234567, "1'234.5": 1234.5, "1’234": 1234, "1 234": 1234, "1\u00a0234.5": 1234.5, "1\xa0234": 1234,
		"$1,234.50": 1234.5, "-$5": -5, "$-5": -5, "($5.25)": -5.25, "$ (5)": -5, "5 €": 5, "-5 €": -5, "£5": 5,
		`="12"`: 12, "\u200e-3": -3, "123456789012345678901234567890": 123456789012345678901234567890,
	} {
		if got, ok := celltext.ReadNumber([]byte(text), '.'); !ok || got != want {
			t.Errorf("%q: got %v, %v; want %v", text, got, ok, want)
		}
		swapped := strings.NewReplacer(".", ",", ",", ".").Replace(text)
		if got, ok := celltext.ReadNumber([]byte(swapped), ','); !ok || got != want {
			t.Errorf("%q with a decimal comma: got %v, %v; want %v", swapped, got, ok, want)
		}
	}
	for text, want := range map[string]float64{"5.": 5, "1.e3": 1000, "12,34,567": 1234567, "－８．１６": -8.16} {
		if got, ok := celltext.ReadNumber([]byte(text), '.'); !ok || got != want {
			t.Errorf("%q: got %v, %v; want %v", text, got, ok, want)
		}
	}
	for _, text := range []string{
		"", " ", "-", "+", ".", "e5", "1e", "1e+", "--1", "+-1", "-1-", "-(1)", "1 2", "1,2,3", "1.2.3", "1,23.5", "1234,567.5", "0,123.5", "1,234 567.5", ",123.5", "1,", "1, ",
		"0x10", "0x1p3", "1_000", "0b1", "Inf", "infinity", "NaN", "1e999", "1f", "1d", "5 kg", "$", "%", "$5%", "()", "2024-123", "1-2", "10:30", "1/2", "1\x005",
	} {
		if got, ok := celltext.ParseFloat([]byte(text), false); ok {
			t.Errorf("%q: got %v, want no number", text, got)
		}
	}
}

func TestNumbersAreRoundedCorrectly(t *testing.T) {
	check := func(text string) {
		want, err := strconv.ParseFloat(text, 64)
		for _, after := range []string{"", ",12345678"} {
			got, end := celltext.ScanNumber([]byte(text+after), 0, '.')
			if err == nil && (end != len(text) || math.Float64bits(got) != math.Float64bits(want)) || err != nil && end != 0 {
				t.Fatalf("%s: got %v, ending at %d; want %v", text, got, end, want)
			}
		}
	}
	for _, text := range []string{
		"-0", "0e999", "0.000", "9007199254740993", "9007199254740992.5", "9999999999999999999", "18446744073709551616", "0.18446744073709551616",
		"1e23", "8.5e22", "4.9e-324", "2.4e-324", "2.2250738585072011e-308", "1.7976931348623157e308", "1.8e308", "0.000000000000000000000000001", "1e99999999999999999999",
		"0.99999999999999999", "1.9999999999999999",
	} {
		check(text)
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for range 30_000 {
		x := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(200)-100))
		check(strconv.FormatFloat(x, 'e', rng.IntN(22)-1, 64))
		check(strconv.FormatFloat(rng.NormFloat64()*100, 'f', rng.IntN(22)-1, 64))
		check(strconv.FormatFloat(math.Float64frombits(rng.Uint64()>>2), 'g', -1, 64))
		// As near to the middle of two floats as 19 digits come.
		middle := new(big.Float).SetPrec(64).SetFloat64(x)
		middle.Add(middle, big.NewFloat(math.Nextafter(x, 0))).Quo(middle, big.NewFloat(2))
		check(middle.Text('e', 18))
	}
}

func TestFloatsAreShortest(t *testing.T) {
	check := func(x float64) {
		if size := math.Abs(x); size < 1e-4 || size >= 1e16 {
			return
		}
		if got, want := string(celltext.AppendFloat(nil, x)), strconv.FormatFloat(x, 'f', -1, 64); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
	rng := rand.New(rand.NewPCG(9, 10))
	for power := -20; power < 56; power++ {
		for _, x := range []float64{math.Ldexp(1, power), math.Pow(10, float64(power))} {
			check(x)
			check(math.Nextafter(x, 0))
			check(math.Nextafter(x, 2*x))
		}
		for range 3000 {
			check(math.Ldexp(rng.NormFloat64(), power))
			check(math.Ldexp(float64(1+rng.Uint64N(1<<rng.IntN(54))), power-53)) // few bits make ties
			check(float64(rng.IntN(1e7)) / math.Pow(10, float64(rng.IntN(12))))
		}
	}
}
