package fit

import (
	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// assumptionNotes returns at most one note, on rows that suit the fit badly.
// rhoFlag is the flag that chooses the rule for ρ in the caller's command.
func (f *Fitter) assumptionNotes(spec Spec, rows *Rows, rhoFlag string) []diag.Note {
	x, names := rows.Batch.Features, f.Schema.Features()
	if names[0] == "score" && (rows.P == 1 || names[1] == "p_value") {
		return note("the input looks like the output of score, and is taken for rows; check the order of the steps")
	}
	if spec.Complex && 2*rows.N == rows.P && !rows.Stored() && isSymmetric(embedding.Square(x)) || isSymmetric(x) {
		return note("the input looks like a matrix, and is taken for rows; to score rows with a matrix, use score --model")
	}
	if spec.HalfLife > 0 && spec.HalfLife < 2 && spec.Estimator.TakesHalfLife {
		return note("--half-life counts rows, and %g leaves only the last few with any weight; give more rows", spec.HalfLife)
	}
	if notes := spec.UnitsCheck().Notes(names, x); notes != nil {
		return notes
	}
	if spec.Estimator.TakesRho && !spec.Rho.Given() && 2*rows.N < spec.Features(rows.P) {
		return note("with fewer than half as many rows as features the paper's rho shrinks too little; %s calibrated is more accurate", rhoFlag)
	}
	return nil
}

// thresholdNotes warns where the training rows' left-out scores are smaller than
// those of new rows, which makes the thresholds too low.
func thresholdNotes(fit *Fit) []diag.Note {
	spec, n, p := fit.Spec, fit.Training.N, fit.Training.P
	switch {
	case seriallyCorrelated(fit.Training.Batch.Features, fit.Options):
		return note("neighbouring training rows are much alike, so alarms will come more often than --alpha asks; for a log in time order, train with score --series")
	// A row moves a median by about 1/n of a score, and Gaussian scores spread by about 1/√p.
	case (spec.Centering == shrink.CenterMedian || spec.Scaling == shrink.ScaleMAD) && 16*p > n*n && p > n:
		return note("with so few rows for so many features, medians fit the training rows too well, and alarms can come more often than --alpha asks; train on more rows, or use --center spatial and no --scale")
	}
	return nil
}

func note(format string, args ...any) []diag.Note { return []diag.Note{diag.Notef(format, args...)} }
