package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"runtime"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/internal/base/ram"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/elliptical"
)

// sizes is the value of -n.
type sizes struct {
	from, to, step int
	ranged         bool
}

func (s *sizes) set(text string) error {
	wrong := errors.New("give a whole number, 1 or more, or a rising range FROM:TO:STEP such as 5:225:10")
	parts := strings.Split(text, ":")
	numbers := [3]int{2: 1}
	if len(parts) > len(numbers) {
		return wrong
	}
	for i, part := range parts {
		var err error
		if numbers[i], err = cli.ParseInt(part, 1); err != nil {
			return wrong
		}
	}
	*s = sizes{from: numbers[0], to: cmp.Or(numbers[1], numbers[0]), step: numbers[2], ranged: len(parts) > 1}
	if s.to < s.from {
		return wrong
	}
	return nil
}

func (s sizes) count() int { return (s.to-s.from)/s.step + 1 }

// samples yields every trial of every size, in the order of the output.
func (s *simulation) samples() iter.Seq[elliptical.Sample] {
	return func(yield func(elliptical.Sample) bool) {
		for i := range s.sizes.count() {
			for trial := range max(s.trials, 1) {
				if !yield(elliptical.Sample{Rows: s.sizes.from + i*s.sizes.step, Trial: trial + 1}) {
					return
				}
			}
		}
	}
}

// setShape builds the shape of --shape, and returns the names of its features.
func (s *simulation) setShape(c *cli.Context) (names []string, err error) {
	kind, parameter, _ := strings.Cut(s.shape, ":")
	r, notNumber := strconv.ParseFloat(parameter, 64)
	factors := 0
	var build func() (elliptical.Shape, error)
	switch {
	case s.shape == "identity":
		build = func() (elliptical.Shape, error) { return elliptical.AR1(s.p, 0) }
	case kind == "ar1" && notNumber == nil:
		build = func() (elliptical.Shape, error) { return elliptical.AR1(s.p, r) }
	case kind == "equi" && notNumber == nil:
		build = func() (elliptical.Shape, error) { return elliptical.Equicorrelated(s.p, r) }
	case kind == "factor" && notNumber == nil:
		factors, _ = cli.ParseInt(parameter, 1) // Factor refuses the 0 of an error
		build = func() (elliptical.Shape, error) { return elliptical.Factor(s.p, factors) }
	default:
		return s.readShape(c)
	}

	const columnBytes = 800 // a name, and what the Arrow writer keeps for it
	numbers := float64(min(factors, s.p) + 2*runtime.GOMAXPROCS(0))
	what := fmt.Sprintf("-p %d with --shape %s", s.p, s.shape)
	if err := ram.Need(float64(s.p)*(columnBytes+8*numbers), what, "use fewer features"); err != nil {
		return nil, err
	}
	if s.model.Shape, err = build(); err != nil {
		return nil, diag.Usagef("--shape %q: %w", s.shape, err)
	}
	for j := range s.p {
		names = append(names, "x"+strconv.Itoa(j+1))
	}
	return s.makeComplex(names), nil
}

// makeComplex turns a real shape into that of complex rows, if they are wanted, and returns the names of its columns.
func (s *simulation) makeComplex(names []string) []string {
	if !s.complex {
		return names
	}
	s.model.Shape = elliptical.Circular(s.model.Shape)
	return embedding.PairNames(names)
}

func (s *simulation) readShape(c *cli.Context) (names []string, err error) {
	if _, err := os.Stat(s.shape); s.shape != "-" && errors.Is(err, fs.ErrNotExist) {
		return nil, diag.Usagef("--shape %q is neither a shape nor a file; give ar1:R, identity, equi:R, factor:K or the file of a matrix", s.shape)
	}
	matrix, err := c.Files.ReadMatrix(s.shape)
	if err != nil {
		return nil, err
	}
	p := len(matrix.Names)
	if matrix.Complex {
		p /= 2
	}
	if c.Given("p") && s.p != p {
		return nil, diag.Usagef("-p is %d, but %s has %s; drop -p", s.p, s.shape, words.Count(p, "feature"))
	}
	if !matrix.Complex {
		s.model.Shape, err = elliptical.Dense(matrix.SymDense)
		return s.makeComplex(matrix.Names), err
	}
	// The real and imaginary parts share each variance.
	s.complex = true
	floats.Scale(0.5, matrix.RawSymmetric().Data)
	s.model.Shape, err = elliptical.Dense(matrix.SymDense)
	return matrix.Names, err
}
