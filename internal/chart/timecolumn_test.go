package chart

import (
	"testing"

	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

func TestChartsKeepTheirTimeColumn(t *testing.T) {
	table := func(names ...string) *Table {
		return NewTable("", matio.Schema{Columns: tabular.Columns(matio.Carried, names...)})
	}
	if got := table("date", "time").timeColumn(); got == nil || got.Name != "time" {
		t.Errorf("of date and time, the time column is %v", got)
	}
	if got := table("").timeColumn(); got != nil {
		t.Errorf("a data frame's index is taken for the time: %v", got)
	}
}
