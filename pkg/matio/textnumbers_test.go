package matio_test

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

// messagesOn returns what reading a table says, whose column s has these cells.
func messagesOn(t *testing.T, rows int, cell func(row int) string) string {
	var text strings.Builder
	text.WriteString("a,s\n")
	for i := range rows {
		fmt.Fprintf(&text, "%d.5,%s\n", i*i%101, cell(i))
	}
	got := matiotest.Read(t, text.String(), matio.Options{})
	return strings.Join(got.Notes, "\n") + got.Message()
}

func TestStatusBeforeNumbersIsNamed(t *testing.T) {
	for _, status := range []string{"Bad", ".", "-", "?", "I/O Timeout", "Shutdown", "Calc Failed", "#N/A", "Aufwärmen"} {
		for _, lead := range []int{1, 60, 99, 3000} {
			for _, format := range []string{"%d", "%d.25"} {
				got := messagesOn(t, lead+100, func(i int) string {
					if i < lead {
						return status
					}
					return fmt.Sprintf(format, i)
				})
				if !strings.Contains(got, "column s") {
					t.Errorf("%d rows of %s, then %s: got %q", lead, status, format, got)
				}
			}
		}
	}
	got := messagesOn(t, 50_000, func(i int) string { return map[bool]string{false: "Bad", true: "7"}[i == 49_999] })
	if !matiotest.Contains(got, `column s is carried as text…"Bad"…--na-values`) {
		t.Errorf("one number at the end: got %q", got)
	}
}

func TestOrdinaryTextIsSilent(t *testing.T) {
	for name, cell := range map[string]func(int) string{
		"sites":          func(i int) string { return []string{"north", "south"}[i%2] },
		"tickers":        func(i int) string { return []string{"AAPL", "MSFT", "7203"}[i%3] },
		"sorted tickers": func(i int) string { return []string{"AAPL", "7203", "6758"}[i/1000] },
		"codes":          func(i int) string { return fmt.Sprintf("%x", uint32(i+1)*2654435761) },
		"remarks":        func(i int) string { return map[bool]string{false: "ok", true: fmt.Sprint(i)}[i%40 == 7] },
	} {
		if got := messagesOn(t, 3000, cell); got != "" {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestArrowStringsOfNumbersAreNamed(t *testing.T) {
	// Our writer marks strings that start with a number as numeric, so these start with a missing value.
	schema := matio.Schema{Columns: []matio.Column{{Name: "a"}, {Name: "s", Role: matio.Carried}}}
	batch := &matio.Batch{
		Features: mat.NewDense(3, 1, []float64{0.5, 7, 2}),
		Carried:  []matio.Vector{matio.Strings([]string{"NA", "1.5", "2"})},
	}
	got := matiotest.Read(t, matiotest.Write(t, matio.ArrowStream, schema, batch), matio.Options{})
	if len(got.Notes) != 1 || !matiotest.Contains(got.Notes[0], "column s is carried as text…numeric type") {
		t.Errorf("got %q and %v", got.Notes, got.Err)
	}
}
