package model

import (
	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/ecdf"
)

// A shiftWatch notices when nearly all of the first rows are unlike a model's
// training rows. That usually means that they were prepared differently.
type shiftWatch struct{ rows, unusual int }

const fewestWatchedRows, mostWatchedRows = 20, 100

// add counts scores, and returns the note once enough rows have been seen.
func (w *shiftWatch) add(scores []float64, reference func(row int) *ecdf.Distribution) []diag.Note {
	for i := 0; i < len(scores) && reference(i) != nil && w.rows < mostWatchedRows; i++ {
		if reference(i).PValue(scores[i]) <= 0.05 {
			w.unusual++
		}
		if w.rows++; w.rows == mostWatchedRows {
			return w.notes()
		}
	}
	return nil
}

func (w *shiftWatch) notes() []diag.Note {
	if w.rows < fewestWatchedRows || 10*w.unusual < 8*w.rows {
		return nil
	}
	return []diag.Note{diag.Notef("%d of the first %d rows score above 95%% of the training rows; unless that is a fault, give them the same steps as those had, such as detrend", w.unusual, w.rows)}
}
