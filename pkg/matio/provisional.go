package matio

import (
	"fmt"
	"slices"
)

// provisionalText watches columns that were taken for text on the word of the
// first few rows of a live pipe. One that turns out to hold numbers is an error
// at its first word, as it is in a file.
type provisionalText struct {
	columns []watchedText
	missing missingSpellings
	rows    int
}

type watchedText struct {
	index int // in Batch.Carried
	name  string
	tally
	fault error // at its first word
}

// sureLead is by how many the numbers must outrun the words to end the watch early.
const sureLead = 4

func (p *provisionalText) start(l *layout, plan *plan) {
	for _, i := range l.guessed {
		if k, carried := slices.BinarySearch(plan.carried, i); carried && l.fields[i].provisional {
			p.columns = append(p.columns, watchedText{index: k, name: l.names[i]})
		}
	}
}

// watch looks at the next rows.
func (p *provisionalText) watch(b *Batch) error {
	for i := 0; i < b.Len() && len(p.columns) > 0; i++ {
		for k := range p.columns {
			c := &p.columns[k]
			text := b.Carried[c.index].cells.appendText(nil, i)
			if c.add(p.missing.kindOf(text)); c.words > 0 && c.fault == nil {
				c.fault = b.ErrorAt(i, c.name, notANumber(text))
			}
			if c.fault != nil && c.numbers >= c.words+sureLead {
				return c.fault
			}
		}
		if p.rows++; p.rows == firstSample.lines {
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
		if c.isNumeric() && c.fault != nil {
			return c.fault
		}
	}
	return nil
}

func notANumber(text []byte) error {
	return fmt.Errorf("%s is not a number; mend the cell, count it as missing with --na-values and --na, or carry the column with --keep", quoteCell(text))
}
