package table

import (
	"slices"
	"strings"
)

// Columns with these names, in any letter case, are carried even if they hold numbers.
var (
	LabelNames = []string{"label", "anomaly", "is_anomaly", "outlier"}
	IndexNames = []string{"time", "timestamp", "date", "datetime", "index", "id"}
)

// CarriedByName reports whether a column is carried whatever it holds. That includes a data
// frame's row index, which has no name, or the one that pandas or readr gave it when reading it back.
func CarriedByName(name string) bool {
	lower := strings.ToLower(name)
	return name == "" || name[0] == '_' || slices.Contains(LabelNames, lower) || slices.Contains(IndexNames, lower) ||
		name == "...1" || strings.HasPrefix(name, "Unnamed: 0")
}
