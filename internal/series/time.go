package series

import (
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// fallingTime returns the name of a column of ISO dates, or of numeric times,
// that decreases from the first row of the batch to the middle and the last.
func fallingTime(schema matio.Schema, batch *matio.Batch) string {
	isISO := func(text string) bool {
		return len(text) >= 10 && text[4] == text[7] && strings.ContainsAny(text[4:5], "-/")
	}
	for k, column := range schema.Carried() {
		cells := batch.Carried[k]
		isTime := strings.Contains(strings.ToLower(column.Name), "time") || strings.EqualFold(column.Name, "date")
		falls := func(i, j int) bool {
			a, isNumber := cells.Float(i)
			b, _ := cells.Float(j)
			return isTime && isNumber && a > b || isISO(cells.Text(i)) && cells.Text(i) > cells.Text(j)
		}
		if last := batch.Len() - 1; falls(0, last/2) && falls(last/2, last) {
			return column.Name
		}
	}
	return ""
}

// OrderNotes returns a note if the times in a batch of one series run backward.
func OrderNotes(schema matio.Schema, batch *matio.Batch) []diag.Note {
	if name := fallingTime(schema, batch); name != "" {
		return []diag.Note{diag.Notef("%s runs backward, so each row is compared with later ones; sort the rows oldest first", name)}
	}
	return nil
}
