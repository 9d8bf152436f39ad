package detect

import (
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// A Model scores rows.
type Model struct {
	*shrink.Covariance
	Features  []string
	Estimator Estimator
	Rho       float64
	// Reference is nil where there are no thresholds, as for a plain matrix.
	Reference *Reference
	// GroupColumns and GroupValues name the group that the model was fitted to, if any.
	GroupColumns, GroupValues []string
}

// Explain names, for each row, the k features with the largest terms in its
// score, largest first and separated by semicolons.
func (m *Model) Explain(x *mat.Dense, k int) ([]string, error) {
	n, p := x.Dims()
	explanations := make([]string, 0, n)
	step := 1 + 1<<18/p // the terms are as large as the rows
	for lo := 0; lo < n; lo += step {
		terms, err := m.Terms(x.Slice(lo, min(n, lo+step), 0, p))
		if err != nil {
			return nil, err
		}
		for i := range min(step, n-lo) {
			var names []string
			for _, j := range largest(terms.RawRowView(i), k) {
				names = append(names, m.Features[j])
			}
			explanations = append(explanations, strings.Join(names, ";"))
		}
	}
	return explanations, nil
}
