package tabular

import (
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

func TestTimeColumn(t *testing.T) {
	for _, c := range []struct {
		names, cells string
		want         int
	}{
		{"site|time", "north|17", 1},
		{"label|Timestamp", "0|", 1},
		{"id|Date Time", "4|01.01.2009 00:10:00", 1},
		{"_Time (s)|site", "0.5|north", 0},
		{"_time_ms", "500", 0},
		{"site|when", "north|2024-03-01T10:00:00Z", 1},
		{"site|Zeit", "north|1.3.2024 10:00", 1},
		{"site|day", "north|3/1/24", 1},
		{"site|day", "north|01-Mar-2024", 1},
		{"site|day", "north|Fri, 1 Mar 2024 10:00:00", 1},
		{"site|day", "north|March 1, 2024", 1},
		{"site|month", "north|2024-03", 1},
		{"site|at", "north|10:00:00", 1},
		{"|day", "1|2024-03-01", 1},
		{"|site", "2024-03-01 10:00:00|north", 0},
		{"|site", "0|north", 0},
		{"Unnamed: 0|time", "0|5", 1},
		{"date|time", "2024-03-01|10:00:00", 0},
		{"date|timestamp", "2024-03-01|2024-03-01 10:00:00", 1},
		{"installed|time", "2020-01-01 08:00|5", 1},
		{"_cycle_time|_uptime|_T|id|label", "3|4|5|6|0", -1},
		{"host|version|part|state", "10.1.10.12|1.2.10|12-34-5678-9|open since 10:00", -1},
	} {
		schema, first := matio.Schema{Columns: Columns(matio.Carried, strings.Split(c.names, "|")...)}, &matio.Batch{}
		for cell := range strings.SplitSeq(c.cells, "|") {
			first.Carried = append(first.Carried, matio.Strings([]string{cell}))
		}
		if got := TimeColumn(schema, first); got != c.want {
			t.Errorf("%s with %s: column %d, want %d", c.names, c.cells, got, c.want)
		}
	}
}

func TestAGroupColumnIsNotTheTime(t *testing.T) {
	first := &matio.Batch{Carried: []matio.Vector{matio.Strings([]string{"2024-03-01"})}}
	if got := TimeColumn(matio.Schema{Columns: Columns(matio.Group, "date")}, first); got != -1 {
		t.Errorf("column %d, want none", got)
	}
}
