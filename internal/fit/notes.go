package fit

import (
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

func noteZeroRows(c *command.Context, zeroRows, rows int) {
	if zeroRows > 0 {
		c.Notef("left out %s of the %d to be fitted: a row of zeros has no direction", words.Count(zeroRows, "zero row"), rows)
	}
}

// countZeroRows counts the rows that equal center, or zero if that is nil.
func countZeroRows(x *mat.Dense, center []float64) (count int) {
	n, p := x.Dims()
	if center == nil {
		center = make([]float64, p)
	}
	for i := range n {
		if floats.Equal(x.RawRowView(i), center) {
			count++
		}
	}
	return count
}

// NoteUnits is Units.Note for the input and the flags; "--center none" silences it too.
func (f *Fitter) NoteUnits(x *mat.Dense) bool {
	return Units{Centered: f.Centering != "", Scaled: f.Scaling != ""}.Note(f.context, f.Features, x)
}

// noteAssumptions gives at most one warning on rows that suit the fit badly.
// rhoGiven says that the input has chosen ρ.
func (f *Fitter) noteAssumptions(recipe detect.Recipe, rows *command.Rows, rhoGiven bool) {
	c, x := f.context, rows.Batch.Features
	switch {
	case f.Features[0] == "score" && (rows.P == 1 || f.Features[1] == "p_value"):
		c.Notef("the input looks like the output of score, and is taken for rows; check the order of the steps")
	case isSymmetric(x):
		c.Notef("the input looks like a matrix, and is taken for rows; to score rows with a matrix, use score --model")
	case f.NoteUnits(x):
	case recipe.Estimator == detect.Tyler && f.Rule == "" && !rhoGiven && 2*rows.N < rows.P:
		flag := "--rho"
		if c.HasFlag("method") {
			flag = "--method"
		}
		c.Notef("with fewer than half as many rows as features the paper's rho shrinks too little; %s calibrated is more accurate", flag)
	}
}

// noteThresholds warns where left-out scores are smaller than those of new rows.
func (f *Fitter) noteThresholds(recipe detect.Recipe, rows *command.Rows, fit *detect.Fit) {
	switch {
	case alikeInTurn(rows.Batch.Features, fit.Options):
		f.context.Notef("neighbouring training rows are much alike, so alarms will come more often than --alpha asks; train on rows that are far apart in time, and check the rate on a later quiet stretch")
	// A row moves a median by about 1/n of a score, and Gaussian scores spread by about 1/√p.
	case (recipe.Centering == shrink.CenterMedian || recipe.Scales()) && 16*rows.P > rows.N*rows.N && rows.P > rows.N:
		f.context.Notef("with so few rows for so many features, medians fit the training rows too well, and alarms can come more often than --alpha asks; train on more rows, or use --center spatial and no --scale")
	}
}

// zeroRowTally adds up the fits of a run, so that one note covers them all.
type zeroRowTally struct{ zeroRows, rows atomic.Int64 }

func (f *Fitter) tallyZeroRows(zeroRows, rows int) {
	if !f.Many {
		noteZeroRows(f.context, zeroRows, rows)
		return
	}
	f.tally.zeroRows.Add(int64(zeroRows))
	f.tally.rows.Add(int64(rows))
}
