package model

import "github.com/tylerkit/tylerkit/internal/base/diag"

// A shiftWatch notices when nearly all of the first rows are unlike a model's
// training rows. That usually means that they were prepared differently.
type shiftWatch struct{ rows, unusual int }

const fewestWatchedRows, mostWatchedRows = 20, 100

// add counts scores, and returns the note once enough rows have been seen.
func (w *shiftWatch) add(m *Model, scores []float64) []diag.Note {
	for i := 0; m.Reference != nil && i < len(scores) && w.rows < mostWatchedRows; i++ {
		if m.Reference.PValue(scores[i]) <= 0.05 {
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
