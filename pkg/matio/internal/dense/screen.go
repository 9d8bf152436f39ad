package dense

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/narrow"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A screen finds the cells of features that are missing, or are no finite numbers.
type screen struct {
	missing celltext.MissingValues
	codes   []float64 // the numbers that stand for a missing cell
}

func newScreen(opts table.Options) screen { return screen{opts.Missing, opts.Missing.StoredNumbers()} }

// screenFeatures parses the features that are stored as text, and makes each missing cell NaN.
// Its error is the first in the order of the rows.
func (s *source) screenFeatures(values []float64, plan *table.Plan) (gaps bool, err error) {
	hasText := slices.ContainsFunc(plan.Features, func(j int) bool { return !s.columns[j].Type.isNumber() })
	if !hasText && len(s.screen.codes) == 0 && floats.Sum(values)*0 == 0 {
		return false, nil
	}
	var text []byte
	for row := range len(values) / len(plan.Features) {
		for j, field := range plan.Features {
			c, x := &s.columns[field], &values[row*len(plan.Features)+j]
			if !c.Type.isNumber() {
				data, stride, _ := s.block.column(*c, nil) // Only records have text, and they are in memory.
				text = c.Type.appendText(text[:0], data[row*stride:])
				*x, err = s.screen.parse(text)
			}
			if s.screen.isCode(*x, &c.Type) {
				*x = math.NaN()
			} else if math.IsInf(*x, 0) {
				err = celltext.NotFinite(*x)
			}
			if gaps = gaps || math.IsNaN(*x); err != nil {
				return false, &table.Error{Line: s.delivered + row + 1, Column: plan.Names[field], Err: err}
			}
		}
	}
	return gaps, nil
}

func (s *screen) isCode(x float64, t *Type) bool {
	for _, code := range s.codes {
		if x == code || t.Kind == Float && x == narrow.Round(code, t.Size) && !math.IsInf(x, 0) {
			return true
		}
	}
	return false
}

func (s *screen) parse(text []byte) (float64, error) {
	if text = celltext.TrimBlanks(text); s.missing.Has(text) {
		return math.NaN(), nil
	}
	if x, ok := celltext.ParseFloat(text, false); ok {
		return x, nil
	}
	return 0, celltext.NotANumber(text)
}
