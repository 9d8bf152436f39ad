// Package paired reads two columns of any format as one complex field.
package paired

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A pair is the inner source's fields that make one field.
type pair struct{ re, im int }

// alone is the im of a field that is not complex.
const alone = -1

type source struct {
	table.Source
	fields   []table.Field
	noHeader bool
	pairs    []pair // by field
	plan     *table.Plan
	allocate func(rows int) []float64
}

// New joins the fields NAME_re and NAME_im of inner or, if it has no names, each two
// numeric fields. A source that has complex fields already is returned as it is.
func New(inner table.Source) (table.Source, error) {
	fields, noHeader := inner.Fields()
	if slices.ContainsFunc(fields, func(f table.Field) bool { return f.Complex }) {
		return inner, nil
	}
	s := &source{Source: inner, noHeader: noHeader}
	if s.pairs = pairByName(fields); noHeader {
		s.pairs = pairByPosition(fields)
	}
	for _, p := range s.pairs {
		f := fields[p.re]
		if p.im != alone {
			f.Name, f.Complex = strings.TrimSuffix(f.Name, embedding.RealSuffix), true
			if !f.Numeric || !fields[p.im].Numeric {
				return nil, fmt.Errorf("a part of the complex feature %s holds text; "+
					"correct it, or count it as missing with --na-values and --na", f.Name)
			}
		} else if err := checkAlone(f, noHeader); err != nil {
			return nil, err
		}
		s.fields = append(s.fields, f)
	}
	return s, nil
}

func pairByName(fields []table.Field) (pairs []pair) {
	place := make(map[string]int, len(fields))
	for i, f := range slices.Backward(fields) {
		place[f.Name] = i
	}
	imOf, isIm := map[int]int{}, map[int]bool{}
	for i, f := range fields {
		name, isReal := strings.CutSuffix(f.Name, embedding.RealSuffix)
		if im, found := place[name+embedding.ImagSuffix]; isReal && found && !isIm[im] && !table.CarriedByName(f.Name) {
			imOf[i], isIm[im] = im, true
		}
	}
	for i := range fields {
		if im, found := imOf[i]; found {
			pairs = append(pairs, pair{i, im})
		} else if !isIm[i] {
			pairs = append(pairs, pair{i, alone})
		}
	}
	return pairs
}

func pairByPosition(fields []table.Field) (pairs []pair) {
	for i := 0; i < len(fields); i++ {
		if fields[i].Numeric && i+1 < len(fields) && fields[i+1].Numeric {
			pairs = append(pairs, pair{i, i + 1})
			i++
		} else {
			pairs = append(pairs, pair{i, alone})
		}
	}
	return pairs
}

// checkAlone refuses a field that looks like half of a pair.
func checkAlone(f table.Field, noHeader bool) error {
	if f.Numeric && noHeader {
		return fmt.Errorf("without a header, --complex takes each two columns of numbers for one feature, and one is left over; "+
			"name the columns NAME%s and NAME%s", embedding.RealSuffix, embedding.ImagSuffix)
	}
	if f.Numeric && !table.CarriedByName(f.Name) &&
		(strings.HasSuffix(f.Name, embedding.RealSuffix) || strings.HasSuffix(f.Name, embedding.ImagSuffix)) {
		return fmt.Errorf("column %s is one part of a complex feature, and the other is missing; add it, or rename the column", f.Name)
	}
	return nil
}

func (s *source) Fields() ([]table.Field, bool)                  { return s.fields, s.noHeader }
func (s *source) SetAllocator(allocate func(rows int) []float64) { s.allocate = allocate }

func (s *source) Next(plan *table.Plan) (*table.Batch, bool, error) {
	if s.plan == nil {
		s.plan = s.innerPlan(plan)
	}
	hasAllParts := len(s.plan.Features) == plan.Values()
	if inner, ok := s.Source.(table.Preallocator); ok && hasAllParts {
		inner.SetAllocator(s.allocate)
	}
	batch, gaps, err := s.Source.Next(s.plan)
	if err != nil {
		return nil, false, err
	}
	if !hasAllParts {
		batch.Features = s.addZeroParts(batch.Features, plan)
	}
	parts := batch.Carried
	batch.Carried = nil
	for _, field := range plan.Carried {
		if s.pairs[field].im == alone {
			batch.Carried = append(batch.Carried, parts[slices.Index(s.plan.Carried, s.pairs[field].re)])
		} else {
			re, im := slices.Index(s.plan.Carried, s.pairs[field].re), slices.Index(s.plan.Carried, s.pairs[field].im)
			batch.Carried = append(batch.Carried, asText(parts[re], parts[im]))
		}
	}
	return batch, gaps, nil
}

func (s *source) innerPlan(plan *table.Plan) *table.Plan {
	parts := func(fields []int) (parts []int) {
		for _, field := range fields {
			if parts = append(parts, s.pairs[field].re); s.pairs[field].im != alone {
				parts = append(parts, s.pairs[field].im)
			}
		}
		return parts
	}
	fields, _ := s.Source.Fields()
	inner := &table.Plan{
		Features: parts(plan.Features), Carried: parts(plan.Carried), Names: make([]string, len(fields)),
		Selected: plan.Selected,
	}
	slices.Sort(inner.Carried)
	for field, p := range s.pairs {
		if inner.Names[p.re] = plan.Names[field]; p.im != alone {
			inner.Names[p.re], inner.Names[p.im] = plan.Names[field]+embedding.RealSuffix, plan.Names[field]+embedding.ImagSuffix
		}
	}
	return inner
}

// addZeroParts gives each real feature among complex ones the imaginary part 0.
func (s *source) addZeroParts(parts *mat.Dense, plan *table.Plan) *mat.Dense {
	rows := parts.RawMatrix().Rows
	full := mat.NewDense(rows, plan.Values(), nil)
	for i := range rows {
		from, to := parts.RawRowView(i), full.RawRowView(i)
		for j, field := range plan.Features {
			if to[2*j], from = from[0], from[1:]; s.pairs[field].im != alone {
				to[2*j+1], from = from[0], from[1:]
			}
		}
	}
	return full
}

// asText joins the parts of a carried column.
func asText(re, im table.Cells) table.Cells {
	cells := table.NewTextCells(re.Len())
	for i := range re.Len() {
		a, hasReal := re.Float(i)
		if b, hasImag := im.Float(i); hasReal && hasImag {
			cells.Data = celltext.AppendComplex(cells.Data, a, b)
		}
		cells.EndCell()
	}
	return cells
}
