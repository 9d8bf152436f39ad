package table_test

import (
	"math"
	"slices"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

func TestLineMap(t *testing.T) {
	var part, all table.LineMap
	for row, line := range []int{2, 3, 7, 8, 20} {
		part.Mark(row, line)
	}
	part.Skip(1)
	all.Mark(0, 1)
	all.Append(1, &part, 3, 100)
	all.Append(4, &part, 0, 500)
	for row, want := range []int{1, 103, 107, 108, 109} { // an unmarked row follows the one before
		if got := all.Line(row); got != want {
			t.Errorf("row %d is on line %d, want %d", row, got, want)
		}
	}
	if got := new(table.LineMap).Line(3); got != 0 {
		t.Errorf("an unknown line is %d", got)
	}
}

func TestConcatKeepsOneTypeAndSpellsSeveral(t *testing.T) {
	ints, floats := table.NumberCells[int64]{1 << 60, 2}, table.NumberCells[float64]{math.NaN(), 0.5, math.NaN()}
	if got, _ := table.Concat(ints, ints.Slice(1, 2)).(table.NumberCells[int64]); !slices.Equal(got, []int64{1 << 60, 2, 2}) {
		t.Errorf("got %v", got)
	}
	mixed := table.Concat(ints, nil, floats).Take([]int{3, 0, 2, 4})
	for i, want := range []string{"0.5", "1152921504606846976", "", ""} {
		if got := string(mixed.AppendText(nil, i)); got != want {
			t.Errorf("cell %d is %q, want %q", i, got, want)
		}
	}
	if !floats.Equal(0, 2) || !mixed.Equal(2, 3) || mixed.Equal(0, 2) {
		t.Error("a missing cell must equal other missing cells, and nothing else")
	}
}

func TestCarriedByName(t *testing.T) {
	for name, want := range map[string]bool{
		"": true, "_x": true, "Time": true, "LABEL": true, "Unnamed: 0.1": true, "...1": true, "x_": false, "times": false,
	} {
		if table.CarriedByName(name) != want {
			t.Errorf("%q: want %t", name, want)
		}
	}
}
