package words_test

import (
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/base/words"
)

func TestOnlyOneIsSingular(t *testing.T) {
	for n, want := range map[int]string{0: "0 rows", 1: "1 row", 2: "2 rows", 21: "21 rows"} {
		if got := words.Count(n, "row"); got != want {
			t.Errorf("Count(%d) = %q, want %q", n, got, want)
		}
	}
}

// A list never ends in "and 1 more", which would be no shorter than the name.
func TestLongListsAreCutShort(t *testing.T) {
	for names, want := range map[string]string{
		"":                  "",
		"a":                 "a",
		"a b c d e f":       "a, b, c, d, e, f",
		"a b c d e f g":     "a, b, c, d, e and 2 more",
		"a b c d e f g h i": "a, b, c, d, e and 4 more",
	} {
		if got := words.List(strings.Fields(names)); got != want {
			t.Errorf("List(%q) = %q, want %q", names, got, want)
		}
	}
}
