package dataset

import (
	"errors"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// Anomalies returns the function that marks the rows of a batch whose label is that
// of an anomaly.
func (in *Input) Anomalies(labeler *Labeler) (func(*matio.Batch) ([]bool, error), error) {
	place := in.Schema().FindLabel()
	if place < 0 {
		return nil, errors.New("--normal-only needs a label column, and the input has none; name one with --label, or drop the flag")
	}
	name := in.Schema().Carried()[place].Name
	return func(batch *matio.Batch) ([]bool, error) {
		marks := make([]bool, batch.Len())
		for i := range marks {
			anomalous, known, err := labeler.Label(batch.Carried[place], i)
			if err != nil {
				return nil, batch.ErrorAt(i, name, err)
			}
			if marks[i] = anomalous; !known {
				in.files.Console.Note(diag.Notef("rows with no %s are trained on as normal; label or remove any that are not", name))
			}
		}
		return marks, nil
	}, nil
}
