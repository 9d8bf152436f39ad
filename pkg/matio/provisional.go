package matio

import (
	"slices"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// provisionalText watches columns that were taken for text from only the first few
// rows of a live pipe. If one turns out to hold numbers, its first word is an
// error, as it would be in a file.
type provisionalText struct {
	columns []watchedText
	missing celltext.MissingValues
	rows    int
}

type watchedText struct {
	index int // in Batch.Carried
	name  string
	celltext.Tally
	fault error // at its first word
}

// decisiveLead is how many more numbers than words show early that a column is numeric.
const decisiveLead = 4

func (p *provisionalText) start(l *layout, plan *table.Plan) {
	for _, i := range l.guessed {
		if k, carried := slices.BinarySearch(plan.Carried, i); carried && l.fields[i].Provisional {
			p.columns = append(p.columns, watchedText{index: k, name: l.names[i]})
		}
	}
}

// watch looks at the next rows.
func (p *provisionalText) watch(b *Batch) error {
	for i := 0; i < b.Len() && len(p.columns) > 0; i++ {
		for k := range p.columns {
			c := &p.columns[k]
			text := b.Carried[c.index].cells.AppendText(nil, i)
			if c.Add(p.missing.KindOf(text)); c.Words > 0 && c.fault == nil {
				c.fault = b.ErrorAt(i, c.name, celltext.NotANumber(text))
			}
			if c.fault != nil && c.Numbers >= c.Words+decisiveLead {
				return c.fault
			}
		}
		if p.rows++; p.rows == table.SampleLines {
			if err := p.finish(); err != nil {
				return err
			}
		}
	}
	return nil
}

// finish ends the watch.
func (p *provisionalText) finish() error {
	columns := p.columns
	p.columns = nil
	for _, c := range columns {
		if c.IsNumeric() && c.fault != nil {
			return c.fault
		}
	}
	return nil
}
