package pandas_test

import (
	"maps"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/pandas"
)

func TestColumns(t *testing.T) {
	type columns = map[string]pandas.Column
	for record, want := range map[string]columns{
		`{"index_columns": ["meter", "5"]}`:                             {"meter": {Index: true}, "5": {Index: true}},
		`{"index_columns": [{"kind": "range", "name": "a"}, 7, null]}`:  {},
		`{"creator": {"index_columns": ["a"]}, "index_columns": ["b"]}`: {"b": {Index: true}},
		`{"index_columns": ["a"], "columns": [{"na`:                     {"a": {Index: true}},
		`{"index_columns": "a"}`:                                        {},
		`["index_columns", ["a"]]`:                                      {},
		`{"index_columns": ["a`:                                         {},
		``:                                                              {},
		`{"columns": [{"name": 3, "field_name": "3", "pandas_type": "categorical"}, {"name": "x"},
			{"name": "p", "numpy_type": "period[Q-MAR]"}], "index_columns": ["p"]}`: {
			"3": {Categorical: true}, "p": {Index: true, Frequency: "Q-MAR"},
		},
	} {
		if got := pandas.Columns(record); !maps.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", record, got, want)
		}
	}
}

// The texts are those of str(pandas.Period(ordinal=n, freq=f)) in pandas 3.0, for n of -7 and 203.
func TestPeriodFormat(t *testing.T) {
	for frequencies, want := range map[string]string{
		"Y-DEC Y-JUN A-DEC": "1963 2173",
		"Q-DEC Q-MAR":       "1968Q2 2020Q4",
		"M 2M":              "1969-06 1986-12",
		"W W-SUN":           "1969-11-03/1969-11-09 1973-11-12/1973-11-18",
		"W-WED":             "1969-11-06/1969-11-12 1973-11-15/1973-11-21",
		"W-SAT":             "1969-11-09/1969-11-15 1973-11-18/1973-11-24",
		"B":                 "1969-12-23 1970-10-13",
		"D":                 "1969-12-25 1970-07-23",
		"h H":               "1969-12-31 17:00 1970-01-09 11:00",
		"min 15min T":       "1969-12-31 23:53 1970-01-01 03:23",
		"s S":               "1969-12-31 23:59:53 1970-01-01 00:03:23",
		"ms L":              "1969-12-31 23:59:59.993 1970-01-01 00:00:00.203",
		"us U":              "1969-12-31 23:59:59.999993 1970-01-01 00:00:00.000203",
		"ns N":              "1969-12-31 23:59:59.999999993 1970-01-01 00:00:00.000000203",
	} {
		for _, frequency := range strings.Fields(frequencies) {
			format := pandas.PeriodFormat(frequency)
			if got := string(format(append(format(nil, -7), ' '), 203)); got != want {
				t.Errorf("%s: got %s, want %s", frequency, got, want)
			}
		}
	}
	for _, unknown := range []string{"", "W-XYZ", "fortnight"} {
		if pandas.PeriodFormat(unknown) != nil {
			t.Errorf("%q has a format", unknown)
		}
	}
}
