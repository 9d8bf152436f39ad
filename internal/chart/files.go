package chart

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// LegendNames returns the shortest spelling that tells the files apart.
func LegendNames(files []string) []string {
	stem := func(file string) string {
		name := strings.TrimSuffix(strings.TrimSuffix(filepath.Base(file), ".gz"), ".zst")
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	names := make([]string, len(files))
	for _, shorten := range []func(string) string{stem, filepath.Base, filepath.Clean} {
		for i, file := range files {
			if names[i] = shorten(file); file == "-" {
				names[i] = "the input"
			}
		}
		if distinct := slices.Compact(slices.Sorted(slices.Values(names))); len(distinct) == len(names) && distinct[0] != "" {
			return names
		}
	}
	for i := range names {
		names[i] = fmt.Sprintf("%s (%d)", names[i], i+1)
	}
	return names
}

// MayBeEmpty returns the columns of a table from mse, tails or roc --alarms that are left empty
// where there is nothing to measure. They must be carried, or that would be an error.
func (k Kind) MayBeEmpty(schema matio.Schema) []string {
	switch features := schema.Features(); {
	case !k.OfResults():
	case slices.Contains(features, "mse") && slices.Contains(features, "se"):
		return []string{"se"}
	case slices.Contains(features, "lilliefors") && slices.Contains(features, "df"):
		return features
	case slices.ContainsFunc(schema.Columns, func(c matio.Column) bool { return c.Name == alarmRates[0] }):
		printed := slices.Concat(alarmRates, alarmCounts)
		return slices.DeleteFunc(features, func(name string) bool { return !slices.Contains(printed, name) })
	}
	return nil
}
