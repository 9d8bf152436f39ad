package shrink

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
)

// encodingVersion is the first number of each binary form. Every number in them
// is a little-endian float64.
const encodingVersion = 1

var (
	errEncoding     = errors.New("the stored state is damaged, or from a newer version")
	errNoBinaryForm = errors.New("a fit of complex rows, or with missing cells, has no binary form")
)

// A codec writes or reads fields, so that encoding and decoding share one list of them.
type codec struct {
	data    []byte
	reading bool
	failed  bool
}

func (c *codec) float(x *float64) {
	switch {
	case !c.reading:
		c.data = binary.LittleEndian.AppendUint64(c.data, math.Float64bits(*x))
	case len(c.data) < 8:
		c.failed = true
	default:
		*x, c.data = math.Float64frombits(binary.LittleEndian.Uint64(c.data)), c.data[8:]
	}
}

func (c *codec) count(n *int) {
	x := float64(*n)
	c.float(&x)
	if !(0 <= x && x <= 1<<53) {
		c.failed, x = true, 0
	}
	*n = int(x)
}

func (c *codec) flag(on *bool) {
	n := 0
	if *on {
		n = 1
	}
	c.count(&n)
	*on = n != 0
}

// floats codes a slice that has the given size or, if it is optional, none.
func (c *codec) floats(values *[]float64, size int, optional bool) {
	n := len(*values)
	c.count(&n)
	if c.reading {
		*values = nil
		if n == 0 && optional {
			return
		}
		if n != size || n > len(c.data)/8 {
			c.failed = true
			return
		}
		*values = make([]float64, n)
	}
	for i := range *values {
		c.float(&(*values)[i])
	}
}

func (c *codec) version() {
	version := encodingVersion
	c.count(&version)
	c.failed = c.failed || version != encodingVersion
}

func (c *codec) finished() bool { return !c.failed && len(c.data) == 0 }

func (r *Rounds) code(c *codec) {
	s := r.solver
	c.version()
	for _, n := range []*int{
		&r.p, &r.rows, (*int)(&r.rule.kind), &r.rule.p,
		&s.opts.MaxIter, &s.iterations, &s.sinceBest, &s.backtracks, &s.plainStepsLeft,
	} {
		c.count(n)
	}
	for _, x := range []*float64{&r.rule.value, &s.opts.Tol, &s.best, &s.recent[0], &s.recent[1]} {
		c.float(x)
	}
	c.flag(&s.extrapolated)
	c.flag(&s.converged)
	depth := s.mixer.depth()
	c.count(&depth)
	if r.p < 1 || r.p > 1<<24 || depth > mixerDepth || r.rule.kind > oracleRule {
		c.failed = true
		return
	}
	size := r.p * (r.p + 1) / 2
	c.floats(&s.opts.Center, r.p, true)
	c.floats(&s.opts.Scale, r.p, true)
	c.floats(&s.point, size, false)
	c.floats(&s.fallback, size, s.iterations == 0)
	c.floats(&s.direction, size, true)
	c.floats(&s.mixer.point, size, depth == 0)
	c.floats(&s.mixer.residual, size, s.mixer.point == nil)
	if c.reading {
		s.mixer.points, s.mixer.residuals = make([][]float64, depth), make([][]float64, depth)
	}
	for i := range depth {
		c.floats(&s.mixer.points[i], size, false)
		c.floats(&s.mixer.residuals[i], size, false)
	}
}

// MarshalBinary returns the state between two rounds, without Options.Progress.
// Later versions of this package read it. It fails with Options.Partial or Complex.
func (r *Rounds) MarshalBinary() ([]byte, error) {
	if r.solver.opts.Partial || r.field != realRows {
		return nil, errNoBinaryForm
	}
	var c codec
	r.code(&c)
	return c.data, nil
}

// UnmarshalBinary replaces r, which may be the zero value, by a stored state.
// If the data are damaged or from a newer version, it fails and leaves r as it was.
func (r *Rounds) UnmarshalBinary(data []byte) error {
	stored, c := Rounds{solver: &solver{}}, codec{data: data, reading: true}
	if stored.code(&c); !c.finished() {
		return errEncoding
	}
	stored.solver.opts.Rho = stored.rule
	stored.sigma = linalg.NewMatrix(stored.p, stored.p)
	if _, err := stored.solver.opts.withDefaults(stored.p); err != nil || !stored.factorizePoint() {
		return errEncoding
	}
	*r = stored
	return nil
}

func (s *Sum) code(c *codec, packed *[]float64) {
	c.version()
	c.count(&s.round)
	c.count(&s.rows)
	c.count(&s.zeroRows)
	c.float(&s.weightSquares)
	c.floats(packed, len(s.rounds.solver.point), false)
}

// MarshalBinary returns the sum in binary form, which holds about p²/2 numbers.
// It fails with Options.Partial or Complex.
func (s *Sum) MarshalBinary() ([]byte, error) {
	if s.rounds.solver.opts.Partial || s.rounds.field != realRows {
		return nil, errNoBinaryForm
	}
	var c codec
	packed := make([]float64, len(s.rounds.solver.point))
	s.matrix.Pack(packed)
	s.code(&c, &packed)
	return c.data, nil
}

// UnmarshalBinary replaces s, which must come from [Rounds.NewSum], by a stored
// sum. The caller must see to it that both belong to the same fit.
func (s *Sum) UnmarshalBinary(data []byte) error {
	var packed []float64
	stored, c := &Sum{rounds: s.rounds}, codec{data: data, reading: true}
	if stored.code(&c, &packed); !c.finished() || stored.zeroRows > stored.rows {
		return errEncoding
	}
	s.round, s.rows, s.zeroRows, s.weightSquares = stored.round, stored.rows, stored.zeroRows, stored.weightSquares
	s.matrix.Unpack(packed)
	return nil
}
