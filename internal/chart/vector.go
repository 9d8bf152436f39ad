package chart

import (
	"fmt"
	"slices"
)

// holdsVector reports whether the table is one row with no time, as tyler --weights prints.
func (t *Table) holdsVector() bool {
	kind := t.kind()
	return t.rows == 1 && t.timeColumn() == nil && !t.has("score") && (kind == Timeline || kind == Scatter)
}

// vector draws the one row of each group against the names of its features.
func (b *builder) vector() error {
	p := &panel{y: axis{label: "value"}}
	var names []string
	places := map[string]int{}
	for i, part := range split(b.tables, "") {
		if len(part.rows) != 1 {
			return fmt.Errorf("%s has %d rows, and --kind vector draws one, as tyler --weights prints; "+
				"leave the others out, or tell them apart with --by", part.Table.name, len(part.rows))
		}
		s := series{name: part.name, mark: markers, style: i}
		for _, c := range part.features() {
			if _, known := places[c.Name]; !known {
				places[c.Name], names = len(names), append(names, c.Name)
			}
			s.x, s.y = append(s.x, float64(places[c.Name])), append(s.y, c.at(part.rows)...)
		}
		p.series = append(p.series, s)
	}
	p.x = namedAxis("feature", names)
	zero := series{mark: guide, x: []float64{p.x.min, p.x.max}, y: []float64{0, 0}}
	p.series = slices.Insert(p.series, 0, zero)
	b.title, b.panels = "Values by feature", []*panel{p}
	return nil
}
