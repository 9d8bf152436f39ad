package doubt

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
)

// timeName matches a name that may carry a unit or a zone, as in time_ms and "Time (UTC)".
// Other words would let in measurements, such as cycle_time.
var timeName = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^_*(time[ _.]?stamp|date[ _./-]?time|time|date|unix[ _.]?time|epoch)` +
		`([ _.]+([mun]?s|sec|seconds|min|h|utc|gmt|local)\.?| ?[(\[].*)?$`)
})

var (
	// indexNames are what pandas and R call a data frame's row labels.
	indexNames = []string{"", "index", "Unnamed: 0", "__index_level_0__", "...1"}
	// timeWords in a name suggest a time, if the values agree.
	timeWords = []string{"date", "time", "timestamp", "datetime", "ts", "dt", "epoch", "unix", "elapsed", "day",
		"month", "year", "period", "datum", "zeit", "fecha", "yyyymm", "yyyymmdd"}
)

// hasWord reports whether a name such as trade_date or TradeDate has one of these words in it.
func hasWord(name string, wanted []string) bool {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if !unicode.IsLetter(r) {
			r = ' '
		} else if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	parts := strings.Fields(spaced.String())
	return slices.ContainsFunc(parts, func(word string) bool { return slices.Contains(wanted, word) })
}

// TimeColumn returns the index of the column that says when each row was taken, or -1.
// Only the first row counts, so that the choice does not depend on how the input arrives.
func TimeColumn(columns []Column, first Batch) int {
	best, bestRank := -1, 0
	for i, column := range columns {
		if column.Group {
			continue
		}
		if rank := timeRank(column.Name, strings.TrimSpace(first.Carried[i].Text(0))); rank > bestRank {
			best, bestRank = i, rank
		}
	}
	return best
}

// rowLabelRank is the rank of row labels that are not dates, and so may be in any order.
const rowLabelRank = 1

// timeRank is higher for a likelier time column, and 0 for one that is none.
func timeRank(name, cell string) int {
	isIndex := slices.Contains(indexNames, name)
	named := timeName().MatchString(name)
	var date, clock bool
	if x, err := strconv.ParseFloat(cell, 64); err == nil {
		form := formOf(x)
		date = form >= monthNumber && (named || isIndex) || form != noDate && !named && hasWord(name, timeWords)
	} else if s, ok := parseStamp(cell); ok {
		date, clock = s.hasDate, s.hasClock
	}
	bestFirst := []bool{named && date && clock, named && date, named, date && clock, date, clock, isIndex}
	if i := slices.Index(bestFirst, true); i >= 0 {
		return len(bestFirst) - i
	}
	return 0
}

// A timeSource reads the time of a row from one column, or from a date and a clock column.
type timeSource struct {
	name          string
	column, clock int // clock is -1 if there is none
}

// findTime returns the source of the times in a table, if it has one.
func findTime(columns []Column, first Batch) (source timeSource, found bool) {
	i := TimeColumn(columns, first)
	if i < 0 || timeRank(columns[i].Name, strings.TrimSpace(first.Carried[i].Text(0))) == rowLabelRank {
		return source, false
	}
	source = timeSource{name: columns[i].Name, column: i, clock: -1}
	own, _ := parseStamp(first.Carried[i].Text(0))
	for k, column := range columns {
		other, ok := parseStamp(first.Carried[k].Text(0))
		switch {
		case !ok || column.Group || own.hasDate == own.hasClock:
		case own.hasDate && !other.hasDate:
			return timeSource{source.name, i, k}, true
		case own.hasClock && !other.hasClock:
			return timeSource{column.Name, k, i}, true
		}
	}
	return source, true
}

// at returns the time of a row, and its text.
func (t timeSource) at(b Batch, row int) (s stamp, text string, ok bool) {
	if text = b.Carried[t.column].Text(row); t.clock >= 0 {
		text += " " + b.Carried[t.clock].Text(row)
	}
	if s, ok = parseStamp(text); ok || t.clock >= 0 {
		return s, text, ok
	}
	x, ok := b.Carried[t.column].Float(row)
	return stamp{seconds: unambiguous(x)}, text, ok
}
