package command

import "testing"

func TestSizes(t *testing.T) {
	// 0 stands for an error.
	for text, want := range map[string]Size{
		"200MB": 200e6, "1.5g": 1.5e9, "512MiB": 512 << 20, "4 kB": 4000, "65536": 65536,
		"200": 0, "-1GB": 0, "MB": 0, "NaNGB": 0, "1e30TB": 0,
	} {
		var got Size
		if err := got.Set(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q is %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestWholeNumbersAreDecimal(t *testing.T) {
	for text, want := range map[string]int{"010": 10, "1e6": 1e6, "0": 0, "2.5": 0, "ten": 0, "1e99": 0} {
		if got, err := ParseInt(text, 1); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q is %d, %v; want %d", text, got, err, want)
		}
	}
}
