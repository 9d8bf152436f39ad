package jsonl

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

const (
	// A piece stops at maxCells, since short rows of a table with many keys are far larger than their text.
	maxCells = 256 << 10
	// maxLateKeys is how many of the keys that come after the sample get a note of their own.
	maxLateKeys = 5

	notRead, firstCarried = -1, -2
)

// A parser turns rows into cells. It does not change while it parses.
type parser struct {
	columns []column
	index   map[string]int // of each key's column
	keys    [][]byte       // by column, as they are usually spelled, with the colon
	missing celltext.MissingValues
	mark    byte // the decimal mark in strings, or 0 if the user gave none

	plan *table.Plan
	// chosen is set if the features are listed, so that a further key cannot change them.
	chosen bool
	// slots says where each column goes: k for feature k, firstCarried-k for carried column k, or notRead.
	slots []int
}

func (p *parser) setPlan(plan *table.Plan) {
	p.plan, p.chosen = plan, p.chosen || plan.Selected
	p.slots = slices.Repeat([]int{notRead}, len(p.columns))
	for k, j := range plan.Features {
		p.slots[j] = k
	}
	for k, j := range plan.Carried {
		p.slots[j] = firstCarried - k
	}
	for _, c := range p.columns {
		p.keys = append(p.keys, append(appendString(nil, []byte(c.name)), ':'))
	}
}

// A piece is a run of rows that one worker parses. Its lines count from 1.
type piece struct {
	scanner
	place place
	rows  int
	// next is the column whose key is expected, and seenIn the last row that had each key, counted from 1.
	next   int
	seenIn []int

	values   []float64
	carried  []table.TextCells
	lineMap  table.LineMap
	gaps     bool
	lateKeys []lateKey

	err    error // in the row after those parsed, at whose start the scanner then stands
	column string
}

// A lateKey is one that the sample did not have.
type lateKey struct {
	name string
	line int
}

// parse reads the rows of text into w, whose memory it uses again.
func (p *parser) parse(w *piece, text []byte, start place) {
	*w = piece{scanner: scanner{text: text}, place: start, seenIn: w.seenIn, values: w.values[:0], carried: w.carried}
	if w.seenIn == nil {
		w.seenIn, w.carried = make([]int, len(p.columns)), make([]table.TextCells, len(p.plan.Carried))
	}
	clear(w.seenIn)
	for k, old := range w.carried {
		w.carried[k] = table.TextCells{Data: old.Data[:0], Bounds: append(old.Bounds[:0], 0)}
	}
	for w.rows*(len(p.plan.Features)+len(w.carried)) < maxCells {
		var found bool
		if found, w.err = w.seekRow(&w.place); !found {
			return
		}
		at, lines := w.at, w.lines
		if w.err = p.parseRow(w); w.err != nil {
			w.at, w.lines = at, lines
			return
		}
		w.lineMap.Mark(w.rows, lines+1)
		w.rows++
	}
}

func (p *parser) parseRow(w *piece) error {
	width := len(p.plan.Features)
	w.values = slices.Grow(w.values, width)[:len(w.values)+width]
	row, filled := w.values[w.rows*width:], 0
	for k := range row {
		row[k] = math.NaN()
	}
	w.next = 0
	err := w.object(&w.place, func() error {
		j, err := p.findColumn(w)
		if err != nil || j < 0 {
			return err
		}
		if slot := p.slots[j]; slot >= 0 {
			row[slot], err = p.feature(w, j)
			if !math.IsNaN(row[slot]) {
				filled++
			}
		} else {
			err = w.carry(slot)
		}
		if err != nil && !errors.Is(err, errUnfinished) {
			w.column = p.plan.Names[j]
		}
		return err
	})
	if err != nil {
		return err
	}
	w.gaps = w.gaps || filled < width
	for k := range w.carried {
		w.carried[k].EndCell()
	}
	return nil
}

// findColumn reads a key. If it has no column, its value is read too, and the result is -1.
func (p *parser) findColumn(w *piece) (int, error) {
	j := w.next
	if w.peek(); j < len(p.keys) && bytes.HasPrefix(w.text[w.at:], p.keys[j]) {
		w.at += len(p.keys[j])
	} else {
		key, err := w.key()
		if err != nil {
			return -1, err
		}
		var known bool
		if j, known = p.index[string(key)]; !known {
			return -1, p.skipLateKey(w, string(key))
		}
	}
	if w.seenIn[j] > w.rows {
		return -1, fmt.Errorf("the key %s stands twice in one object; rename or delete one",
			celltext.Quote([]byte(p.columns[j].name)))
	}
	w.next, w.seenIn[j] = j+1, w.rows+1
	return j, nil
}

// skipLateKey refuses a key that would have changed the results, and records any other that has a value.
func (p *parser) skipLateKey(w *piece, name string) error {
	_, kind, err := w.value()
	switch {
	case err != nil || kind == kindNull:
		return err
	case !p.chosen && (kind == kindNumber || kind == kindNested) && !table.CarriedByName(name):
		return fmt.Errorf("the key %s is new, and the columns are settled; "+
			"put it in the first row, if need be as null, or leave it out with --fields", celltext.Quote([]byte(name)))
	}
	if len(w.lateKeys) <= maxLateKeys && !slices.ContainsFunc(w.lateKeys, func(k lateKey) bool { return k.name == name }) {
		w.lateKeys = append(w.lateKeys, lateKey{name, w.lines + 1})
	}
	return nil
}

// carry reads the value of a column that is not a feature.
func (w *piece) carry(slot int) error {
	text, kind, err := w.value()
	if err != nil || slot == notRead {
		return err
	}
	if kind == kindNested {
		return errNested
	}
	cells := &w.carried[firstCarried-slot]
	cells.Data = append(cells.Data, text...)
	return nil
}

// feature reads the value of column j as a number, which is NaN if it is missing.
func (p *parser) feature(w *piece, j int) (x float64, err error) {
	w.peek()
	x, end := celltext.ScanNumber(w.text, w.at, '.')
	if end > w.at && end < len(w.text) && endsWord(w.text[end]) {
		w.at = end
	} else if x, err = p.unusualFeature(w, j); err != nil {
		return 0, err
	}
	if slices.Contains(p.missing.Numbers, x) {
		return math.NaN(), nil
	}
	return x, nil
}

func (p *parser) unusualFeature(w *piece, j int) (float64, error) {
	text, kind, err := w.value()
	text = celltext.TrimBlanks(text)
	switch {
	case err != nil:
		return 0, err
	case kind == kindNested:
		return 0, errNested
	case kind == kindBoolean && p.columns[j].kinds[kindNumber] == 0:
		if text[0] == 't' {
			return 1, nil
		}
		return 0, nil
	case p.missing.Has(text):
		return math.NaN(), nil
	}
	mark := byte('.')
	if kind == kindString && p.mark != 0 {
		mark = p.mark
	}
	x, ok := celltext.ReadNumber(text, mark)
	switch {
	case math.IsInf(x, 0) || celltext.IsInfinity(text):
		return 0, fmt.Errorf("%s is not a finite number; "+
			"correct the cell, or count it as missing with --na-values and --na", celltext.Quote(text))
	case p.mark == 0 && bytes.Contains(text, []byte(",")) && p.missing.KindOf(text) == celltext.Number:
		return 0, fmt.Errorf("the comma in %s may mark decimals or thousands; give the decimal mark with --decimal",
			celltext.Quote(text))
	case !ok:
		return 0, celltext.NotANumber(text)
	}
	return x, nil
}
