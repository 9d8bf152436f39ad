package text

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// Some programs, such as LabVIEW, end a row early if its last cells are empty text.
// Such a row is accepted only where it cannot be one that has lost a number.

// isRemarkName reports whether a column of this name may be taken for text though no row has a cell for it.
func isRemarkName(name string) bool {
	return celltext.IsOneOf([]byte(name), "comment", "comments", "note", "notes", "remark", "remarks",
		"annotation", "description", "message", "event")
}

// requiredCells returns how many cells a row needs: all but those of the last columns that
// hold only text. A label or a time is never optional.
func requiredCells(names []cell, rows []sampleRow) int {
	for j := len(names) - 1; j > 0; j-- {
		var tally celltext.Tally
		for _, row := range rows {
			if row.numbers > 0 && j < len(row.cells) {
				if tally.Add(row.cells[j].kind); isDate(row.cells[j]) &&
					!isRemarkName(names[j].name()) {
					return j + 1
				}
			}
		}
		name := names[j].name()
		if tally.Numbers > 0 || tally.Words == 0 && !isRemarkName(name) || table.CarriedByName(name) {
			return j + 1
		}
	}
	return 1
}

// padShortRows adds the empty cells that rows leave out, so that all have the width of
// the header. That is taken to be the widest row without a number.
func (t *sample) padShortRows() {
	header, width := 0, 0
	for i := range t.rows {
		if row := &t.rows[i]; row.numbers == 0 && row.filled() > width {
			header, width = i, row.filled()
		}
	}
	if width < 2 || t.separator == blanks {
		return
	}
	rows := t.rows[header+1:]
	required := requiredCells(t.rows[header].cells[:width], rows)
	for i := range rows {
		if row := &rows[i]; row.numbers > 0 && len(row.cells) >= required && len(row.cells) < width {
			row.cells, row.short = append(row.cells, make([]cell, width-len(row.cells))...), true
		}
	}
}

// shortRows says which rows may end early.
type shortRows struct {
	required   int  // cells in a row
	lastNumber int  // the last numeric field
	usual      bool // the sample shows that the writer leaves cells out
}

func findShortRows(h *heading, fields []table.Field) shortRows {
	s := shortRows{required: len(fields), lastNumber: -1}
	for j, f := range fields {
		if f.Numeric {
			s.lastNumber = j
		}
	}
	data := h.rows[h.data:]
	if h.names == nil || h.rowNames || len(h.names.cells) < len(fields) || s.lastNumber < 0 || h.separator == blanks {
		return s
	}
	first := slices.IndexFunc(data, func(r sampleRow) bool { return r.short })
	if first >= 0 || isRemarkName(fields[len(fields)-1].Name) {
		s.required = max(s.lastNumber+1, requiredCells(h.names.cells[:len(fields)], data))
		s.usual = first == 0 || first > 0 && first < len(data)-1
	}
	return s
}

// errShifted marks a number where a row that may end early should have text.
var errShifted = errors.New("is a number in a column of text that other rows leave out, " +
	"so the row may have a cell too many; correct the row, or put the text in quotes")

// checkOptional checks a cell that the row could have left out.
func (p *parser) checkOptional(c cell) error {
	if p.short.usual && !c.quoted && p.missing.KindOf(c.text) == celltext.Number {
		return fmt.Errorf("%s %w", celltext.Quote(c.text), errShifted)
	}
	return nil
}

// endShortRow adds the empty cells to a row that has only count, and ends before text[next].
func (p *parser) endShortRow(w *piece, row []float64, count, next int) error {
	if count < p.short.required || w.lacksLineEnd && next == len(w.text) && !p.short.usual {
		return errRagged
	}
	// If the row had lost a number, then text or an empty cell would have moved into the last number's place.
	if slot := p.slots[p.short.lastNumber]; slot < 0 || math.IsNaN(row[slot]) {
		w.scratch, _, _ = p.separator.split(w.scratch[:0], w.text, w.size)
		kind := p.missing.KindOf(w.scratch[p.short.lastNumber].text)
		if kind == celltext.Word || kind == celltext.Empty {
			return errRagged
		}
	}
	for _, slot := range p.slots[count:] {
		if slot >= 0 {
			return errRagged
		} else if slot <= firstCarried {
			w.carried[firstCarried-slot].EndCell()
		}
	}
	return nil
}
