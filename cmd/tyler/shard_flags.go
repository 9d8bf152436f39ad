package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/internal/shard"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

const unitsRemedy = "save a model of a sample with tyler --standardize --save, and give it as --units"

// shardFlags drive the two steps of a fit over shards. Both take all the other
// flags, and each uses its own, so that a script need not sort them.
type shardFlags struct {
	place                      shard.Place
	folder, state, next, units string
}

func (s *shardFlags) flags() []command.Flag {
	return []command.Flag{
		command.Func("shard I/N", "cluster step: write the sum over shard I of N", func(text string) error {
			index, count, _ := strings.Cut(text, "/")
			s.place.Index, _ = strconv.Atoi(index)
			s.place.Count, _ = strconv.Atoi(count)
			if !s.place.Valid() {
				return errors.New("give the shard's number, from 1, and the number of shards, as in 3/8")
			}
			return nil
		}),
		command.String(&s.folder, "merge FOLDER", "cluster step: merge FOLDER/*.sum; if converged, print the result"),
		command.String(&s.state, "state FILE", "the state that this round starts from; none in the first"),
		command.String(&s.units, "units FILE", "in both steps, take the centre and scale from this model"),
		command.String(&s.next, "next FILE", "where --merge puts the next state, until it converges"),
	}
}

func (t *tyler) checkShardFlags(c *command.Context) error {
	if !c.Given("shard") && !c.Given("merge") {
		if c.Given("state") || c.Given("next") || c.Given("units") {
			return command.Usagef("--state, --next and --units belong to a fit over shards; add --shard or --merge, or drop them")
		}
		return nil
	}
	for _, name := range []string{"center", "scale", "standardize"} {
		if c.Given(name) {
			return command.Usagef("--%s needs all rows in one place, so a fit over shards cannot use it; %s", name, unitsRemedy)
		}
	}
	if t.flags.Rule == "lw" {
		return command.Usagef("--rho lw needs all rows in one place; use paper, calibrated or a number")
	}
	if c.Given("merge") && (t.shards.next == "" || c.Files[0] != "-") {
		return command.Usagef("--merge takes no input file, and needs --next FILE for the state of the next round")
	}
	return c.Exclusive("shard", "merge", "next")
}

// withUnits returns opts with the centre and the scale of --units.
func (s *shardFlags) withUnits(c *command.Context, opts shrink.Options, features []string) (shrink.Options, error) {
	models, err := load(c, s.units, detect.LoadModels)
	if models == nil {
		return opts, err
	}
	if len(models) > 1 || !slices.Equal(models[0].Features, features) {
		return opts, fmt.Errorf("%s is not one fit of the shards' features, in their order; save it from a shard, with the same --fields and no --by", s.units)
	}
	parts, err := models[0].Parts()
	opts.Center, opts.Scale = parts.Center, parts.Scale
	return opts, err
}
