package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/shard"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// load reads a stored file, unless name is empty.
func load[T any](c *command.Context, name string, read func(io.Reader) (T, error)) (value T, err error) {
	if name == "" {
		return value, nil
	}
	file, err := c.OpenFile(name)
	if err != nil {
		return value, err
	}
	defer func() { _ = file.Close() }()
	if value, err = read(file); err != nil {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return value, err
}

func (t *tyler) sumShard(c *command.Context) error {
	if c.OutputIsTerminal() {
		return command.Usagef("a sum is binary, and is not written to a terminal; use -o FILE.sum")
	}
	state, err := load(c, t.shards.state, shard.ReadState)
	if err != nil {
		return err
	}
	in, err := c.OpenFeatures()
	if err != nil {
		return err
	}
	defer in.Close()
	if groups := in.GroupColumns(); len(groups) > 0 {
		return fmt.Errorf("shards make one fit, and %s divides the rows into groups; give each group its own shards, without that column", groups[0].Name)
	}
	p := float64(len(in.Schema().Features()))
	if err := command.NeedMemory(5*8*p*p, fmt.Sprintf("a sum of %.0f features", p), "shards suit tall data; fit wide data with --save FILE --no-matrix"); err != nil {
		return err
	}
	if fit.RhoColumn(in.Schema()) >= 0 {
		c.Notef("a shard's _rho is not used: --merge finds rho from all rows, or takes --rho")
	}
	opts, err := t.shards.withUnits(c, shrink.Options{}, in.Schema().Features())
	if err != nil {
		return err
	}
	summer, err := shard.NewSummer(state, t.shards.place, in.Schema(), opts)
	if err != nil {
		return err
	}
	if err := in.EachBatch(func(batch *matio.Batch) error {
		if batch.StartsGroup && state == nil && t.shards.place.Index == 1 {
			fit.Units{Centered: opts.Center != nil, Scaled: opts.Scale != nil, Remedy: unitsRemedy}.Note(c, in.Schema().Features(), batch.Features)
		}
		return summer.Add(batch.Features)
	}); err != nil {
		return err
	}
	c.Resultf("shard %s: %s", t.shards.place, words.Count(in.Rows, "row"))
	return summer.Write(c.Output())
}

func (t *tyler) merge(c *command.Context) error {
	state, err := load(c, t.shards.state, shard.ReadState)
	if err != nil {
		return err
	}
	round, err := t.gather(c, state)
	if err != nil {
		return err
	}
	result, next, err := round.End()
	if err != nil {
		return fit.Explain(err)
	}
	if result == nil {
		c.DiscardOutput()
		c.Resultf("round %d is merged, and the fit goes on", next.Round())
		return t.writeState(c, next)
	}
	fit.Report(c, result, len(next.Features))
	if err := t.start(c, next.Schema(), nil); err != nil {
		return err
	}
	write, err := t.prepare(result, nil)
	if err != nil {
		return err
	}
	// No next state is the sign that the fit is over, so an old one must go.
	if _, err := load(c, t.shards.next, shard.ReadState); err == nil {
		if err := os.Remove(t.shards.next); err != nil {
			return err
		}
	}
	return write()
}

// gather adds the sums of the folder one at a time, in the order of their names.
func (t *tyler) gather(c *command.Context, state *shard.State) (round *shard.Round, err error) {
	entries, err := os.ReadDir(t.shards.folder)
	if err != nil {
		return nil, fmt.Errorf("cannot read the folder %s: %w; check the name", t.shards.folder, errors.Unwrap(err))
	}
	settings := fmt.Sprintf("--rho %s --tol %g --max-iter %d", cmp.Or(t.flags.Rule, "paper"), cmp.Or(t.flags.Tol, 1e-8), cmp.Or(t.flags.MaxIter, 1000))
	for _, entry := range entries {
		name := filepath.Join(t.shards.folder, entry.Name())
		if filepath.Ext(name) != ".sum" {
			continue
		}
		sum, err := load(c, name, shard.ReadSum)
		if err != nil {
			return nil, err
		}
		if round == nil {
			opts, err := t.flags.Options(c, sum.Schema())
			if err == nil {
				opts, err = t.shards.withUnits(c, opts, sum.Features)
			}
			if err != nil {
				return nil, err
			}
			if round, err = shard.NewRound(state, sum, settings, opts); err != nil {
				return nil, err
			}
		}
		if err := round.Add(name, sum); err != nil {
			return nil, err
		}
	}
	if round == nil {
		return nil, fmt.Errorf("%s holds no .sum file; write them with tyler --shard I/N -o FILE.sum", t.shards.folder)
	}
	return round, nil
}

func (t *tyler) writeState(c *command.Context, state *shard.State) error {
	file, err := c.Create(t.shards.next)
	if err != nil {
		return err
	}
	if err := state.Write(file); err != nil {
		return err
	}
	return file.Commit()
}
