package fitting

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/ram"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/dataset"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/fit/shard"
	"github.com/tylerkit/tylerkit/internal/model"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

const unitsRemedy = "save a model of a sample with tyler --standardize --save, and give it as --units"

// Shards runs the two steps of a fit over shards. Both accept all the other flags,
// and each uses those that concern it, so that a script need not sort them.
type Shards struct {
	place                      shard.Place
	folder, state, next, units string
}

// Flags returns the flags of the two steps.
func (s *Shards) Flags() []cli.Flag {
	return []cli.Flag{
		cli.Func("shard I/N", "cluster step: write the sum over shard I of N", func(text string) error {
			index, count, _ := strings.Cut(text, "/")
			s.place.Index, _ = strconv.Atoi(index)
			s.place.Count, _ = strconv.Atoi(count)
			if !s.place.Valid() {
				return errors.New("give the shard's number, from 1, and the number of shards, as in 3/8")
			}
			return nil
		}).Rarely(),
		cli.String(&s.folder, "merge FOLDER", "cluster step: merge FOLDER/*.sum; if converged, print the result").Rarely(),
		cli.String(&s.state, "state FILE", "the state that this round starts from; none in the first").Rarely(),
		cli.String(&s.units, "units FILE", "in both steps, take the centre and scale from this model").Rarely(),
		cli.String(&s.next, "next FILE", "where --merge puts the next state, until it converges").AsOutput().Rarely(),
	}
}

// Check refuses the flags that do not go with these steps, or without them.
func (s *Shards) Check(c *cli.Context, flags *Flags, results *Results) error {
	if !c.Given("shard") && !c.Given("merge") {
		if c.Given("state") || c.Given("next") || c.Given("units") {
			return diag.Usagef("--state, --next and --units belong to a fit over shards; add --shard or --merge, or drop them")
		}
		return nil
	}
	for _, name := range []string{"center", "scale", "standardize"} {
		if c.Given(name) {
			return diag.Usagef("--%s needs all rows in one place, so a fit over shards cannot use it; %s", name, unitsRemedy)
		}
	}
	if c.Files.Options.Missing == matio.MissingKeep {
		return diag.Usagef("a fit over shards cannot use --na partial; use --na drop or ffill, or fit on one machine")
	}
	spec := flags.spec
	spec.Estimator = flags.Estimators[0]
	if choice := spec.NeedsAllRows(); choice != "" {
		return diag.Usagef("%s needs all rows in one place, so a fit over shards cannot use it; drop it, or fit on one machine", choice)
	}
	if results.norm == fit.NormVariance {
		return diag.Usagef("--norm variance needs all rows in one place, so a fit over shards cannot use it; use --norm cov")
	}
	if err := c.Exclusive("window", "shard", "merge"); err != nil {
		return err
	}
	if c.Given("merge") && (s.next == "" || c.Files.Inputs[0] != "-") {
		return diag.Usagef("--merge takes no input file, and needs --next FILE for the state of the next round")
	}
	return c.Exclusive("shard", "merge", "next")
}

// withUnits returns opts with the centre and the scale of --units.
func (s *Shards) withUnits(c *cli.Context, opts shrink.Options, features []string) (shrink.Options, error) {
	models, err := dataset.Load(c.Files, s.units, model.Load)
	if models == nil {
		return opts, err
	}
	if models[0].Series != nil {
		return opts, fmt.Errorf("%s is a series model, which has no centre and scale for rows; %s", s.units, unitsRemedy)
	}
	if len(models) > 1 || !slices.Equal(models[0].Features, features) {
		return opts, fmt.Errorf("%s is not one fit of the shards' features, in their order; save it from a shard, with the same --fields and no --by", s.units)
	}
	parts, err := models[0].Parts()
	opts.Center, opts.Scale = parts.Center, parts.Scale
	return opts, err
}

// Sum writes the sum over the command's input.
func (s *Shards) Sum(c *cli.Context) error {
	if c.Files.OutputIsTerminal() {
		return diag.Usagef("a sum is binary, and is not written to a terminal; use -o FILE.sum")
	}
	state, err := dataset.Load(c.Files, s.state, shard.ReadState)
	if err != nil {
		return err
	}
	in, err := c.Files.OpenFeatures()
	if err != nil {
		return err
	}
	defer in.Close()
	if groups := in.GroupColumns(); len(groups) > 0 {
		return fmt.Errorf("shards make one fit, and %s divides the rows into groups; give each group its own shards, without that column", groups[0].Name)
	}
	if in.Schema().Complex != matio.NotComplex {
		return diag.Usagef("--shard takes real rows only; fit complex rows on one machine, where --memory reads them in passes")
	}
	features := in.Schema().Features()
	p := float64(len(features))
	if err := ram.Need(5*8*p*p, fmt.Sprintf("a sum of %.0f features", p), "shards suit tall data; fit wide data with --save FILE --no-matrix"); err != nil {
		return err
	}
	if fit.RhoColumn(in.Schema()) >= 0 {
		c.Notef("a shard's _rho is not used: --merge finds rho from all rows, or takes --rho")
	}
	opts, err := s.withUnits(c, shrink.Options{}, features)
	if err != nil {
		return err
	}
	summer, err := shard.NewSummer(state, s.place, in.Schema(), opts)
	if err != nil {
		return err
	}
	if err := in.EachBatch(func(batch *matio.Batch) error {
		if batch.StartsGroup && state == nil && s.place.Index == 1 {
			check := fit.UnitsCheck{Centered: opts.Center != nil, Scaled: opts.Scale != nil, Remedy: unitsRemedy}
			c.Notes(check.Notes(features, batch.Features))
		}
		return summer.Add(batch.Features)
	}); err != nil {
		return err
	}
	c.Resultf("shard %s: %s", s.place, words.Count(in.Rows, "row"))
	return summer.Write(c.Files.Output())
}

// Merge ends a round. It writes the results if the fit has converged, and
// otherwise the next state.
func (s *Shards) Merge(c *cli.Context, flags *Flags, results *Results) error {
	round, err := s.gather(c, flags)
	if err != nil {
		return err
	}
	result, next, err := round.End()
	if err != nil {
		return err
	}
	if result == nil {
		c.Files.DiscardOutput()
		c.Resultf("round %d is merged, and the fit goes on", next.Round())
		return c.Files.Store(s.next, next.Write)
	}
	noteZeroRows(c, result.ZeroRows, result.Rows)
	report(c, result, len(next.Features))
	if err := results.start(c, next.Schema()); err != nil {
		return err
	}
	write, err := results.prepare(result, nil)
	if err != nil {
		return err
	}
	// A script knows that the fit is over when there is no next state, so an old one must go.
	if holdsState(s.next) {
		if err := os.Remove(s.next); err != nil {
			return err
		}
	}
	return write()
}

func holdsState(name string) bool {
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(name)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	_, err = shard.ReadState(file)
	return err == nil
}

// gather adds the sums of the folder one at a time, in the order of their names.
func (s *Shards) gather(c *cli.Context, flags *Flags) (round *shard.Round, err error) {
	entries, err := os.ReadDir(s.folder)
	if err != nil {
		return nil, fmt.Errorf("cannot read the folder %s: %w; check the name", s.folder, errors.Unwrap(err))
	}
	for _, entry := range entries {
		name := filepath.Join(s.folder, entry.Name())
		if filepath.Ext(name) != ".sum" {
			continue
		}
		sum, err := dataset.Load(c.Files, name, shard.ReadSum)
		if err == nil && round == nil {
			round, err = s.startRound(c, flags, sum)
		}
		if err == nil {
			err = round.Add(name, sum)
		}
		if err != nil {
			return nil, err
		}
	}
	if round == nil {
		return nil, fmt.Errorf("%s holds no .sum file; write them with tyler --shard I/N -o FILE.sum", s.folder)
	}
	return round, nil
}

func (s *Shards) startRound(c *cli.Context, flags *Flags, first *shard.Sum) (*shard.Round, error) {
	state, err := dataset.Load(c.Files, s.state, shard.ReadState)
	if err != nil {
		return nil, err
	}
	spec, err := flags.resolve(c)
	if err == nil {
		spec, err = flags.withTruth(c, spec, first.Schema())
	}
	if err != nil {
		return nil, err
	}
	opts, err := s.withUnits(c, spec.Options(), first.Features)
	if err != nil {
		return nil, err
	}
	return shard.NewRound(state, first, spec, opts)
}
