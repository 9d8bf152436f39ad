package text

import (
	"maps"
	"math"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// markComplex counts the sample's complex cells as numbers, if the table is complex.
func (t *sample) markComplex() {
	if !t.hasComplexColumn() {
		return
	}
	for i := range t.rows {
		row := &t.rows[i]
		for j, c := range row.cells {
			if c.complexKind() != celltext.NotComplex {
				row.cells[j].kind, row.cells[j].complex = celltext.Number, true
				row.numbers++
			}
		}
	}
}

// hasComplexColumn reports whether some column has more cells such as 1+2j than other words.
// A cell such as 2j proves nothing, since it may be a name, and nor does a stray 1-2i among codes.
func (t *sample) hasComplexColumn() bool {
	hasBothParts := func(c cell) bool { return c.complexKind() == celltext.BothParts }
	firstData := slices.IndexFunc(t.rows, func(row sampleRow) bool { // The words before it are titles and names.
		return row.numbers > 0 || slices.ContainsFunc(row.cells, hasBothParts)
	})
	if firstData < 0 {
		return false
	}
	lead := map[int]int{} // by column
	for _, row := range t.rows[firstData:] {
		for j, c := range row.cells {
			if kind := c.complexKind(); kind == celltext.BothParts {
				lead[j]++
			} else if kind == celltext.NotComplex && c.kind == celltext.Word {
				lead[j]--
			}
		}
	}
	return slices.ContainsFunc(slices.Collect(maps.Values(lead)), func(n int) bool { return n > 0 })
}

func (c cell) complexKind() (kind celltext.ComplexKind) {
	if c.kind == celltext.Word {
		_, _, kind = celltext.ReadComplex(c.text)
	}
	return kind
}

func hasComplexCell(rows []sampleRow, j int) bool {
	return slices.ContainsFunc(rows, func(r sampleRow) bool { return j < len(r.cells) && r.cells[j].complex })
}

// endOfSpacedComplex returns where a cell such as 1 - 2i ends in text that is
// separated by blanks, given where its first word starts and ends. Any other cell ends at end.
func endOfSpacedComplex(text []byte, start, end int) int {
	if text[end] != ' ' || text[end+1] != '+' && text[end+1] != '-' || text[end+2] != ' ' {
		return end
	}
	last := blanks.skipPadding(text, end+2)
	for !blanks.ends(text[last]) {
		last++
	}
	if _, _, kind := celltext.ReadComplex(text[start:last]); kind == celltext.BothParts {
		return last
	}
	return end
}

// storeComplex reads a cell into the two parts of a feature. It leaves a real number,
// and any cell that is missing or bad, to the caller, and then reports false.
func storeComplex(w *piece, c cell, parts []float64) bool {
	re, im, kind := celltext.ReadComplex(c.text)
	if kind == celltext.NotComplex || math.IsInf(re, 0) || math.IsInf(im, 0) {
		parts[1] = 0
		return false
	}
	parts[0], parts[1] = re, im
	w.gaps = w.gaps || math.IsNaN(re) || math.IsNaN(im)
	return true
}

// joinParts returns the columns with one for each complex feature.
func joinParts(columns []table.Column) (joined []table.Column) {
	for j := 0; j < len(columns); j++ {
		column := columns[j]
		if column.IsFeature {
			column.Name = embedding.FeatureNames([]string{column.Name, columns[j+1].Name})[0]
			j++
		}
		joined = append(joined, column)
	}
	return joined
}
