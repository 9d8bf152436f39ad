package main

import (
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/model"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

func checkSteering(c *cli.Context) error {
	switch {
	case !c.Given("steering"):
		return nil
	case c.Given("model") && c.Given("alpha"):
		return diag.Usagef("--alpha with --steering takes its threshold from held-out training rows, which a model does not keep; " +
			"put those rows first in the input, and give --train-rows instead of --model")
	case c.Files.Options.Missing == matio.MissingKeep:
		return diag.Usagef("--steering needs full rows, so it does not go with --na partial; use --na drop")
	}
	return c.Exclusive("steering", "series", "explain")
}

// readSteering reads the steering vectors for the features of a saved model.
func readSteering(c *cli.Context, file string, m *model.Model, input matio.Schema) (*mat.Dense, error) {
	if m.Series != nil {
		return nil, diag.Usagef("--steering does not go with a series model, which scores prediction errors; fit without --series")
	}
	schema := matio.Schema{Columns: tabular.Columns(matio.Feature, m.Features...), NoHeader: input.NoHeader}
	if m.Complex {
		schema.Complex = matio.ComplexPairs
	}
	return c.Files.ReadRowsFor(file, schema)
}
