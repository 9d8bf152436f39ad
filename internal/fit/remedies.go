package fit

import (
	"errors"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// Explain adds a remedy to an error from package shrink.
func Explain(err error) error {
	for _, known := range []struct {
		cause  error
		remedy string
	}{
		{shrink.ErrNoRows, "check the input, and the step before this one"},
		{shrink.ErrTooFewRows, "give more rows, or use --rho calibrated instead"},
		{shrink.ErrNotFinite, "the values overflow, so rescale them, or mark the extreme ones missing with --na-values"},
		{shrink.ErrNoSolution, "use shrinkage, as Tyler's estimator does by default, or give more rows and drop dependent features"},
		{shrink.ErrNoConvergence, "raise --max-iter, loosen --tol, or in a linear fit give a larger --rho"},
		{shrink.ErrSingular, "use a shrunk estimate, such as Tyler's at the default rho, or give more rows and drop dependent features"},
	} {
		if errors.Is(err, known.cause) {
			return diag.WithRemedy(err, known.remedy)
		}
	}
	return err
}
