package ram

import (
	"strings"
	"testing"
)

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

func TestOnlyWorkBeyondMemoryIsRefused(t *testing.T) {
	if err := Need(Small, "a small fit", "never mind"); err != nil {
		t.Error(err)
	}
	err := Need(2e18, "a huge fit", "use fewer rows")
	if err == nil || !strings.HasPrefix(err.Error(), "a huge fit needs") || !strings.HasSuffix(err.Error(), "; use fewer rows") {
		t.Errorf("the error is %v", err)
	}
}
