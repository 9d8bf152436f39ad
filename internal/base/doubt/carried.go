package doubt

import (
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/words"
)

// carriedByName looks in the first rows for features that are carried because of
// their names, such as the shares with the tickers TIME and ID.
type carriedByName struct {
	columns  []Column
	rows     int
	source   timeSource
	courses  []course // by carried column; nil if there is nothing to look for
	features course   // of all features together
	lastTime string
	// withinDays says that the times are not all different days, so a column may hold the time of day.
	withinDays bool
}

const carriedRows = 64

func (c *carriedByName) watch(b Batch) {
	if c.rows == 0 && len(c.columns) > 1 && slices.ContainsFunc(c.columns, func(c Column) bool { return c.ByName }) {
		var found bool
		if c.source, found = findTime(c.columns, b); found {
			c.courses = make([]course, len(c.columns))
		}
	}
	for i := 0; c.courses != nil && i < min(b.len(), carriedRows-c.rows); i++ {
		now, text, _ := c.source.at(b, i)
		c.withinDays, c.lastTime = c.withinDays || now.hasClock || !now.hasDate || text == c.lastTime, text
		for k, column := range c.columns {
			if x, ok := b.Carried[k].Float(i); ok && column.ByName && k != c.source.column {
				c.courses[k].add(x, i == 0 && b.StartsGroup)
			}
		}
		row := b.Features.RawRowView(i)
		for _, x := range row[:min(len(row), carriedRows)] {
			c.features.add(x, true)
		}
	}
	c.rows += b.len()
}

// looksLikeFeature reports whether a column wanders as measurements do, and as no time or identifier does.
func (c *carriedByName) looksLikeFeature(column course) bool {
	steps := column.rises + column.falls
	wanders := steps > 1 && 5*min(column.rises, column.falls) >= steps
	if !column.fractional {
		return wanders && !c.withinDays && !c.features.fractional &&
			column.low >= c.features.low/3 && column.high <= 3*c.features.high
	}
	// A few prices may well move one way.
	few := steps > 0 && column.values < manyRows/2
	return wanders || few && !c.withinDays && column.form == noDate && !column.isSteady(1.01)
}

func (c *carriedByName) notes() []diag.Note {
	var names []string
	for k, column := range c.courses {
		if c.looksLikeFeature(column) {
			names = append(names, c.columns[k].Name)
		}
	}
	if names == nil {
		return nil
	}
	return []diag.Note{diag.Notef("the numbers in %s look like a feature's, and %s gives the time, "+
		"but such a name is carried; rename the column or list it in --fields, or confirm with --keep %s",
		words.List(names), c.source.name, names[0])}
}
