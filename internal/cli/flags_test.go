package cli

import "testing"

func TestWholeNumbersAreDecimal(t *testing.T) {
	for text, want := range map[string]int{"010": 10, "1e6": 1e6, "0": 0, "2.5": 0, "ten": 0, "1e99": 0} {
		if got, err := ParseInt(text, 1); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q is %d, %v; want %d", text, got, err, want)
		}
	}
}
