package text

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
)

// maxUnitRows may stand between the names and the data.
const maxUnitRows = 3

// skipUnits skips the rows of words between the names and row first.
func (h *heading) skipUnits(first int) {
	words := 0
	for _, row := range h.rows[h.data:first] {
		words += min(1, row.count(celltext.Word))
	}
	for afterUnits := false; h.data < first && words <= maxUnitRows; h.data++ {
		row := &h.rows[h.data]
		text := joinCells(row)
		if len(bytes.Trim(text, "-=+:| ")) == 0 && bytes.ContainsAny(text, "-=") && len(text) > 2*len(row.cells) {
			continue // a horizontal line, as in Markdown
		}
		if !h.isUnits(row, &h.rows[first], afterUnits) {
			return
		}
		h.note(row, "is skipped, as it holds units or more names; if it is data, correct its cells")
		afterUnits = true
	}
}

func joinCells(row *sampleRow) (text []byte) {
	for _, c := range row.cells {
		text = append(text, c.text...)
	}
	return text
}

// isUnits reports whether a row holds units or further names. It is strict,
// since the row may also be data with bad cells.
func (h *heading) isUnits(row, data *sampleRow, afterUnits bool) bool {
	if row.numbers > 0 || row.err != nil || row.filled() > h.width {
		return false
	}
	overNumbers, likeData, sure := map[string]bool{}, false, false
	for j, c := range row.cells[:row.filled()] {
		switch {
		case c.kind != celltext.Word:
		case isDate(c) && !isUnit(c.text):
			return false
		case h.numeric[j]:
			overNumbers[string(c.text)], sure = true, sure || isUnit(c.text) && c.name() != "-"
		case !isUnit(c.text) && !isDate(data.cells[j]):
			likeData = true
		}
	}
	switch {
	case len(overNumbers) == 0:
		return false
	case sure && looksLikeUnits(row):
		return true
	}
	return !likeData && (afterUnits || len(overNumbers) > 1 || h.width > 1 && looksLikeUnits(row))
}

func looksLikeUnits(row *sampleRow) bool {
	units := 0
	for _, c := range row.cells {
		if c.kind == celltext.Word && isUnit(c.text) {
			units++
		}
	}
	return units > 0 && 2*units >= row.count(celltext.Word)
}

const commonUnits = "- s ms us ns sec min h hr d m mm cm km um nm in ft g kg mg t lb " +
	"N kN Nm Pa hPa kPa MPa bar mbar psi K C F degC degF deg rad V mV kV A mA W kW MW Wh kWh J kJ " +
	"Hz kHz MHz rpm l L ml mL m2 m3 ppm ppb dB dBm lx lux Ohm mol pct count counts USD EUR GBP unit units"

// isUnit knows common units, anything in brackets, and short words with such signs as ° and /.
func isUnit(text []byte) bool {
	if text = celltext.TrimBlanks(text); len(text) == 0 || len(text) > 40 {
		return false
	}
	for unit := range strings.SplitSeq(commonUnits, " ") {
		if unit == string(text) {
			return true
		}
	}
	if celltext.IsDigit(text[0]) {
		return bytes.HasPrefix(text, []byte("1/")) && isUnit(text[2:])
	}
	decoded, _ := celltext.AppendUTF8(nil, text)
	return text[0] == '[' || text[0] == '(' ||
		utf8.RuneCount(decoded) <= 8 && bytes.ContainsFunc(decoded, func(char rune) bool {
			return strings.ContainsRune("°%/^µμ²³Ω℃", char) || unicode.Is(unicode.Sc, char)
		})
}

func startsWithDigit(text []byte) bool { return celltext.CountDigits(celltext.TrimBlanks(text)) > 0 }
