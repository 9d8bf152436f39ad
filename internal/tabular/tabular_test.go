package tabular

import (
	"slices"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

func TestRunsAreCutWhereAnyVectorChanges(t *testing.T) {
	// Joined without quotes, the last two rows would have the same key.
	vectors := []matio.Vector{matio.Strings([]string{"a", "a", "a", "a, b", "a"}), matio.Strings([]string{"x", "x", "y", "c", "b, c"})}
	var ends []int
	err := EachRun(vectors, 5, func(_ string, _, hi int) error { ends = append(ends, hi); return nil })
	if err != nil || !slices.Equal(ends, []int{2, 3, 4, 5}) {
		t.Errorf("the runs end at %v, %v", ends, err)
	}
}

func TestNamesMustDiffer(t *testing.T) {
	if CheckNames(Columns(matio.Carried, "a", "b")) != nil || CheckNames(Columns(matio.Carried, "a", "b", "a")) == nil {
		t.Error("only the repeated name should be refused")
	}
}
