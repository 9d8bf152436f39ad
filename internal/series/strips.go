package series

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// strips detrend a series on all cores. Columns do not affect each other, so each
// strip of them has a Detrender of its own, and the result is that of a single one.
type strips []strip

type strip struct {
	*Detrender
	left, right int
}

func newStrips(trend Trend, p, halfWindow int, causal bool) strips {
	width := p // A difference costs less than sharing it out.
	switch trend {
	case MovingMean:
		width = 32
	case MovingMedian:
		width = min(16, (p+3)/4) // It is slow enough to share out even a few columns.
	}
	const most = 64
	all := make(strips, min(most, (p+width-1)/width))
	for k := range all {
		left, right := k*p/len(all), (k+1)*p/len(all)
		all[k] = strip{NewDetrender(trend, right-left, halfWindow, causal), left, right}
	}
	return all
}

// add is Detrender.Add for each row. It returns how many rows are Done.
func (all strips) add(rows *mat.Dense) (done int, err error) {
	return all.each(func(s strip) (err error) {
		for i := 0; err == nil && i < rows.RawMatrix().Rows; i++ {
			err = s.Add(rows.RawRowView(i)[s.left:s.right])
		}
		return err
	})
}

func (all strips) finish() (done int, err error) { return all.each(strip.Finish) }

// each returns the fault that comes first in the table, and the number of rows before it.
func (all strips) each(step func(strip) error) (done int, err error) {
	faults := make([]error, len(all))
	parallel.For(len(all), func(_, k int) { faults[k] = step(all[k]) })
	done = all[0].Done()
	for k, s := range all {
		if cell := (*CellError)(nil); errors.As(faults[k], &cell) && (err == nil || s.Done() < done) {
			done, err = s.Done(), &CellError{s.left + cell.Feature, cell.Err}
		}
	}
	return done, err
}
