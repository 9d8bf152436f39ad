package tabular

import (
	"regexp"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

const monthName = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?`

var (
	// A name may carry a unit or a zone, as in time_ms and "Time (UTC)". Other words
	// would let in measurements, such as cycle_time.
	timeName = regexp.MustCompile(`(?i)^_*(time[ _.]?stamp|date[ _./-]?time|time|date|unix[ _.]?time|epoch)` +
		`([ _.]+([mun]?s|sec|seconds|min|h|utc|gmt|local)\.?| ?[(\[].*)?$`)
	dateText = regexp.MustCompile(`(?i)^([a-z]{3},? )?(` +
		`\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/]\d\d?[-/]\d\d(\d\d)?|\d\d?\.\d\d?\.\d{4}|\d{4}-(0[1-9]|1[0-2])$|\d{8}T\d+|` +
		`\d\d?[- /]?` + monthName + `[- /]?\d\d(\d\d)?|` + monthName + ` +\d\d?,? \d\d(\d\d)?)($|[T ,:_Z])`)
	clockText = regexp.MustCompile(`(^|[T ])\d\d?:\d\d`)
	// indexNames are what pandas and R call a data frame's row labels.
	indexNames = []string{"", "index", "Unnamed: 0", "__index_level_0__", "...1"}
)

// TimeColumn returns the index in schema.Carried of the column that says when each
// row was taken, or -1. Of first, the table's first batch, only the first row counts,
// so that the choice does not depend on how the input arrives.
func TimeColumn(schema matio.Schema, first *matio.Batch) int {
	best, bestRank := -1, 0
	for i, column := range schema.Carried() {
		rank := timeRank(column.Name, strings.TrimSpace(first.Carried[i].Text(0)))
		if rank > bestRank && column.Role != matio.Group {
			best, bestRank = i, rank
		}
	}
	return best
}

// timeRank is higher for a likelier time column, and 0 for one that is none.
func timeRank(name, cell string) int {
	named, date, clock := timeName.MatchString(name), dateText.MatchString(cell), clockText.MatchString(cell)
	bestFirst := []bool{
		named && date && clock,
		named && date,
		named,
		date && clock,
		date,
		clock && '0' <= cell[0] && cell[0] <= '9',
		slices.Contains(indexNames, name),
	}
	if i := slices.Index(bestFirst, true); i >= 0 {
		return len(bestFirst) - i
	}
	return 0
}
