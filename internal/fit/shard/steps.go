package shard

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/zeebo/xxh3"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/defaults"
	"github.com/tylerkit/tylerkit/internal/base/ecdf"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// A Summer sums the rows of one shard.
type Summer struct {
	result   Sum
	pass     fit.Pass
	hash     *xxh3.Hasher
	expected string // the fingerprint that the rows had in the first round; empty during that round
}

// NewSummer starts the sum of a table at a state. In the first round there is no
// state, and the centre and the scale come from opts.
func NewSummer(state *State, place Place, schema matio.Schema, opts shrink.Options) (*Summer, error) {
	s := &Summer{result: Sum{columns: columns{schema.Features(), schema.NoHeader}, place: place}, hash: xxh3.New()}
	if state == nil {
		rounds, err := shrink.NewRounds(len(s.result.Features), opts)
		if err != nil {
			return nil, err
		}
		state = &State{rounds: rounds, id: unitsID(opts)}
	} else if err := state.checkShard("this shard", &s.result); err != nil {
		return nil, err
	} else {
		s.expected = state.fingerprints[place.Index-1]
	}
	s.result.state = state.id
	s.pass = fit.Pass{Sum: state.rounds.NewSum(), Scores: new(ecdf.Histogram)}
	return s, nil
}

// unitsID is a hash of the centre and the scale; it is empty without them.
func unitsID(opts shrink.Options) string {
	if opts.Center == nil && opts.Scale == nil {
		return ""
	}
	hash := func(values []float64) uint64 { return xxh3.Hash(arrow.Float64Traits.CastToBytes(values)) }
	return fmt.Sprintf("%016x%016x", hash(opts.Center), hash(opts.Scale))
}

// Add adds rows.
func (s *Summer) Add(x *mat.Dense) error {
	for i := range x.RawMatrix().Rows {
		_, _ = s.hash.Write(arrow.Float64Traits.CastToBytes(x.RawRowView(i))) // Writing to a hash cannot fail.
	}
	return s.pass.Add(x)
}

// Write stores the sum.
func (s *Summer) Write(w io.Writer) (err error) {
	s.result.fingerprint = fmt.Sprintf("%x", s.hash.Sum128().Bytes())
	if s.expected != "" && s.expected != s.result.fingerprint {
		return fmt.Errorf("the rows of shard %s are not those of the first round; keep the shards and their order unchanged during a fit, or start it again", s.result.place)
	}
	if s.result.sum, err = s.pass.Sum.MarshalBinary(); err != nil {
		return err
	}
	s.result.scores, s.result.counts = s.pass.Scores.Bins()
	return s.result.write(w)
}

// checkShard checks that a sum has the state's features and number of shards.
func (s *State) checkShard(name string, sum *Sum) error {
	if sum.place.Count != len(s.fingerprints) {
		return fmt.Errorf("%s is one of %d shards, but the fit has %d; remove what is left of another fit", name, sum.place.Count, len(s.fingerprints))
	}
	if !slices.Equal(sum.Features, s.Features) {
		return fmt.Errorf("%s does not have the same features, in the same order, as the other shards; choose them by name with --fields", name)
	}
	return nil
}

// A Round merges the sums made at one state.
type Round struct {
	state *State
	spec  fit.Spec
	opts  shrink.Options
	pass  fit.Pass
	part  *shrink.Sum
	names []string          // by shard: the file that has been merged
	seen  map[string]string // the same, by the fingerprint of its rows
}

// NewRound starts the merge at a state. In the first round there is none, and the
// features come from sample, which is any one of the sums. opts are the spec's,
// with the centre and the scale. Neither may change between rounds.
func NewRound(state *State, sample *Sum, spec fit.Spec, opts shrink.Options) (*Round, error) {
	// States store this text, so its wording must not change.
	settings := fmt.Sprintf("--rho %s --tol %g --max-iter %d",
		cmp.Or(spec.Rho.Name, fit.PaperRho().Name),
		cmp.Or(spec.Tol, defaults.Tol), cmp.Or(spec.MaxIter, defaults.MaxIter))
	if id := unitsID(opts); id != "" {
		settings += " --units " + id
	}
	if state == nil {
		rounds, err := shrink.NewRounds(len(sample.Features), opts)
		if err != nil {
			return nil, err
		}
		state = &State{
			columns: sample.columns, rounds: rounds, settings: settings,
			fingerprints: make([]string, sample.place.Count), id: unitsID(opts),
		}
	}
	if settings != state.settings {
		return nil, fmt.Errorf("the fit began with %s, and now has %s; give every merge the same flags, or start again", state.settings, settings)
	}
	return &Round{
		state: state, spec: spec, opts: opts,
		pass: fit.Pass{Sum: state.rounds.NewSum(), Scores: new(ecdf.Histogram)}, part: state.rounds.NewSum(),
		names: make([]string, len(state.fingerprints)), seen: map[string]string{},
	}, nil
}

// Add merges the sum from the file of this name.
func (r *Round) Add(name string, sum *Sum) error {
	if sum.state != r.state.id {
		return fmt.Errorf("%s is stale: it was not made at the state of round %d; sum shard %s again with the same --state and --units as this merge", name, r.state.Round()+1, sum.place)
	}
	if err := r.state.checkShard(name, sum); err != nil {
		return err
	}
	i := sum.place.Index - 1
	switch {
	case r.names[i] != "":
		return fmt.Errorf("shard %s is doubled, in %s and %s; remove one", sum.place, r.names[i], name)
	case r.seen[sum.fingerprint] != "":
		return fmt.Errorf("%s and %s are sums of the same rows; list each shard once", r.seen[sum.fingerprint], name)
	}
	if err := r.part.UnmarshalBinary(sum.sum); err != nil {
		return fmt.Errorf("%s: %w", name, sumFormat.Damaged(err))
	}
	r.names[i], r.seen[sum.fingerprint], r.state.fingerprints[i] = name, name, sum.fingerprint
	for bin, score := range sum.scores {
		r.pass.Scores.Add(score, sum.counts[bin])
	}
	return r.pass.Sum.Merge(r.part)
}

// End returns the next state and, if that has converged, the fit.
func (r *Round) End() (*fit.Fit, *State, error) {
	var missing []string
	for i, name := range r.names {
		if name == "" {
			missing = append(missing, strconv.Itoa(i+1))
		}
	}
	if missing != nil {
		return nil, nil, fmt.Errorf("of %d shards, the sum is missing for %s; sum them with --shard, and merge again", len(r.names), words.List(missing))
	}
	result, err := fit.EndShardPass(&r.pass, r.state.rounds, r.spec, r.opts)
	return result, r.state, err
}
