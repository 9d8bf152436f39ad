package matio

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// numbersInText watches the columns that are carried only because they are text, in any format. It finds
// those that hold measurements: a sensor that starts with a status word, or numbers stored as strings.
// Measurements take many values and their status words few, while for names it is the other way round.
type numbersInText struct {
	columns []*textColumn
	missing celltext.MissingValues
	binary  bool // the format declares its types, so --na-values cannot make a column numeric
	rows    int
}

const (
	// After denseRows rows, only every sparseStride-th cell is looked at, which makes the check
	// cheap. The stride is prime, so that it does not keep step with a cycle in the data.
	denseRows, sparseStride = 2000, 31
	// maxWords is how many different words, other than status words, make a column text for good.
	maxWords = 32
)

type textColumn struct {
	index int // in Batch.Carried
	name  string

	next, denseUntil int // rows of the table
	cell, unseen     []byte
	firstWord        string
	words, numbers   map[string]bool // the different ones; words are those that are not status words
	lastNumber       string          // if the cell before was one
	changes          int             // how often a number followed a different one
	hasFraction      bool
	isText           bool
}

func (n *numbersInText) start(l *layout, plan *table.Plan, binary bool) {
	n.binary = binary
	noted := slices.IndexFunc(l.guessed, func(i int) bool { return l.fields[i].Doubt != "" })
	for g, i := range l.guessed {
		if k, carried := slices.BinarySearch(plan.Carried, i); carried && g != noted && l.fields[i].Text {
			n.columns = append(n.columns, &textColumn{
				index: k, name: l.names[i], denseUntil: denseRows, words: map[string]bool{}, numbers: map[string]bool{},
			})
		}
	}
}

// watch looks at the next rows. What it finds does not depend on where batches end.
func (n *numbersInText) watch(b *Batch) (notes []diag.Note) {
	start := n.rows
	n.rows += b.Len()
	n.columns = slices.DeleteFunc(n.columns, func(c *textColumn) bool {
		cells := b.Carried[c.index].cells
		c.unseen = cells.AppendText(c.unseen[:0], b.Len()-1)
		for c.next < n.rows && !c.isText {
			row := c.next
			c.cell = cells.AppendText(c.cell[:0], row-start)
			if c.add(c.cell, n.missing) {
				c.denseUntil = max(c.denseUntil, row+sparseStride)
			}
			if row >= table.SampleLines && c.holdsMeasurements() {
				notes = append(notes, n.note(c))
				return true
			}
			if c.next++; row >= c.denseUntil {
				c.next = row + sparseStride
			}
			if row == n.rows-1 {
				c.unseen = c.unseen[:0]
			}
		}
		return c.isText
	})
	return notes
}

// finish ends the watch, with a look at the table's last row.
func (n *numbersInText) finish() (notes []diag.Note) {
	for _, c := range n.columns {
		if c.add(c.unseen, n.missing); c.holdsMeasurements() {
			notes = append(notes, n.note(c))
		}
	}
	n.columns = nil
	return notes
}

// add counts a cell, and reports whether it is a number that has not come before.
func (c *textColumn) add(cell []byte, missing celltext.MissingValues) (isNew bool) {
	cell = celltext.TrimBlanks(cell)
	if len(cell) == 0 {
		return false
	}
	if c.words[string(cell)] || string(cell) == c.firstWord {
		c.lastNumber = ""
		return false
	}
	if _, ok := celltext.ParseFloat(cell, false); ok && !missing.Has(cell) {
		if c.lastNumber != "" && c.lastNumber != string(cell) {
			c.changes++
		}
		c.lastNumber, c.hasFraction = string(cell), c.hasFraction || bytes.ContainsAny(cell, ".,")
		if isNew = !c.numbers[c.lastNumber] && len(c.numbers) <= maxWords; isNew {
			c.numbers[c.lastNumber] = true
		}
		return isNew
	}
	if missing.KindOf(cell) == celltext.Word {
		if c.lastNumber = ""; c.firstWord == "" {
			c.firstWord = string(cell)
		}
		if !isStatus(cell) {
			c.words[string(cell)] = true
			c.isText = len(c.words) > maxWords
		}
	}
	return false
}

func (c *textColumn) holdsMeasurements() bool {
	switch {
	case len(c.numbers) == 0 || len(c.numbers) < len(c.words):
		return false
	case len(c.words) == 0 || c.hasFraction:
		return true
	}
	// Whole numbers may be codes among other codes, unless they clearly outnumber them.
	return c.changes >= 3 && len(c.numbers) > min(maxWords, 3*len(c.words))
}

// isStatus recognises symbols, and the usual words of data loggers and plant historians.
// Other words are found too, but only by more numbers.
func isStatus(cell []byte) bool {
	if !bytes.ContainsFunc(cell, func(char rune) bool { return unicode.IsLetter(char) || unicode.IsDigit(char) }) {
		return true
	}
	for word := range strings.FieldsFuncSeq(string(cell), func(char rune) bool { return !unicode.IsLetter(char) }) {
		if celltext.IsOneOf([]byte(word), "bad", "timeout", "shutdown", "fail", "failed", "error", "err", "fault",
			"invalid", "offline", "off", "data", "nodata", "range", "overflow", "connect", "created", "configure") {
			return len(cell) <= 20 // A longer one is a remark.
		}
	}
	return false
}

func (n *numbersInText) note(c *textColumn) diag.Note {
	text := fmt.Sprintf("column %s is carried as text, but holds numbers; if it is a feature, ", c.name)
	switch {
	case n.binary:
		text += "store it with a numeric type"
	case c.firstWord == "":
		text += "name it with --fields"
	default:
		text += "count " + celltext.Quote([]byte(c.firstWord)) + " and its like as missing with --na-values and --na"
	}
	return diag.Note{Text: text + ", or else confirm with --keep"}
}
