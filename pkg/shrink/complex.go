package shrink

import (
	"errors"
	"math"

	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/internal/base/linalg"
)

// A complex fit is the real fit of the rows x and i·x, each as 2p reals. Their
// scatter is the embedding of xxᴴ. Only the rules for ρ differ, since the two rows
// are one observation.

// A field says what kind of numbers the rows of a table hold.
type field int

const (
	realRows     field = iota
	complexRows        // as the caller gave them
	embeddedRows       // each is followed by i times itself
)

// rowsEach returns how many of the table's rows make one observation.
func (f field) rowsEach() int {
	if f == embeddedRows {
		return 2
	}
	return 1
}

func (o Options) field() field {
	if o.Complex {
		return complexRows
	}
	return realRows
}

func (o Options) checkComplex(p int) error {
	if o.Complex && p%2 != 0 {
		return errors.New("complex rows need an even number of columns")
	}
	for j := 0; o.Complex && j < len(o.Scale); j += 2 {
		if o.Scale[j] != o.Scale[j+1] {
			return errors.New("the two parts of a complex feature need the same scale")
		}
	}
	return nil
}

// embed returns complex rows centred, scaled and embedded, and other rows as they are.
func (t table) embed() table {
	if t.field != complexRows {
		return t
	}
	embedded := table{Matrix: linalg.NewMatrix(2*t.Rows, t.Cols), partial: t.partial, field: embeddedRows}
	for i := range t.Rows {
		row := embedded.Row(2 * i)
		t.load(row, i)
		for j := 0; t.partial && j < t.Cols; j += 2 {
			if math.IsNaN(row[j]) || math.IsNaN(row[j+1]) {
				row[j], row[j+1] = math.NaN(), math.NaN()
			}
		}
		embedding.TimesI(embedded.Row(2*i+1), row)
	}
	return embedded
}

// fitEmbedded runs fit on the embedding of complex rows, and describes its result in terms of the rows themselves.
func fitEmbedded(data table, opts Options, fit func(table, Options) (*Estimate, error)) (*Estimate, error) {
	if data.field != complexRows {
		return fit(data, opts)
	}
	opts.Center, opts.Scale, opts.Complex = nil, nil, false
	e, err := fit(data.embed(), opts)
	if err != nil {
		return nil, err
	}
	if e.standardizer = data.clone(); e.heldOut != nil {
		*e.heldOut = firstOfEachPair(*e.heldOut)
	}
	e.countComplexRows()
	return e, nil
}

func (e *Estimate) countComplexRows() { e.Rows, e.ZeroRows, e.complex = e.Rows/2, e.ZeroRows/2, true }

// firstOfEachPair keeps the values of the rows x, and drops those of i·x. It works in place.
func firstOfEachPair(values []float64) []float64 {
	for i := range len(values) / 2 {
		values[i] = values[2*i]
	}
	return values[:len(values)/2]
}

// native returns the moments of embedded rows as those of the complex rows: there are
// half as many, of half as many features, and tr W² is half as large.
func (m moments) native() moments {
	if m.field != embeddedRows {
		return m
	}
	return moments{m.n / 2, m.p / 2, m.sum, 2 * m.sumSquares, 2 * m.squaredNorm, complexRows}
}

// traceSquareOf returns tr Σ² of a matrix whose embedding, if it has one, has this value.
func (m moments) traceSquareOf(embedded float64) float64 {
	if m.field == realRows {
		return embedded
	}
	return embedded / 2
}

// kappa returns the factor of tr Σ² in the numerator of each rule, for native moments.
func (m moments) kappa() float64 {
	if m.field == complexRows {
		return -1 / m.p
	}
	return 1 - 2/m.p
}

// coefficient returns ρ(t) for native moments. On the complex sphere
// E(uᴴΣu)² = (p² + t)/(p(p+1)), which gives another formula than the paper's.
func (m moments) coefficient(t float64) float64 {
	if m.field == realRows || m.p == 1 {
		return coefficient(m.n, m.p, t)
	}
	a, b := m.p*m.p-t/m.p, m.n*(1+1/m.p)
	return a / (a + b*max(0, t-m.p))
}
