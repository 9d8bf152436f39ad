// Alarms turns rows with alarms into incidents.
package main

import (
	"cmp"

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/incident"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

func main() { cli.Main(command()) }

func command() cli.Command {
	rules := &incident.Rules{MinAlarms: 1}
	return cli.Command{
		Name:    "alarms",
		Summary: "turn runs of alarms into incidents",
		Description: `Reads the output of score --alpha, and prints start,end,rows,peak,p_value for each run of alarms,
			as soon as it has ended. start and end are times, or else row numbers. peak is the highest score;
			p_value, and top if there is one, are that row's. With --by, the rows of several sites may interleave.`,
		Examples: []cli.Example{
			{
				Purpose: "list the incidents of a log that have three alarms or more",
				Line:    "score --model plant.model --alpha 0.01 log.csv | alarms --min-rows 3",
			},
			{
				Purpose: "follow a growing log, and hear of each incident as it starts",
				Line:    "tail -n +1 -f log.csv | score --model plant.model --alpha 0.01 | alarms --live",
			},
		},
		Flags: []cli.Flag{
			cli.Int(&rules.Gap, "gap K", "join runs that are at most K quiet rows apart", 0).WithDefault("0"),
			cli.Int(&rules.MinAlarms, "min-rows K", "drop runs of fewer than K alarms", 1),
			cli.Switch(&rules.Live, "live", "also print a row, with end empty, as soon as a run reaches --min-rows"),
		},
		// The columns are found by name, and none is a feature.
		Without: []string{"fields", "keep", "label", "na", "header", "no-header", "complex"},
		Run:     func(c *cli.Context) error { return run(c, *rules) },
	}
}

func run(c *cli.Context, rules incident.Rules) error {
	c.Files.Options = incident.ReadOptions(c.Files.Options)
	in, err := c.Files.Open()
	if err != nil {
		return err
	}
	defer in.Close()
	first, err := in.Read()
	if err != nil {
		return err
	}
	stream, err := incident.NewStream(rules, in.Schema(), first, c.Files.Options.NAValues)
	if err != nil {
		return err
	}
	out, err := newOutput(c.Files, in.Format(), stream.Schema)
	if err != nil {
		return err
	}
	add := func(batch *matio.Batch) error {
		found, err := stream.Add(batch)
		c.Notes(stream.Notes())
		return cmp.Or(out.write(found), err)
	}
	if err := add(first); err != nil {
		return err
	}
	if err := in.EachBatch(add); err != nil {
		return err
	}
	if err := out.write(stream.Finish()); err != nil {
		return err
	}
	c.Summaryf("%s, %s, %s",
		words.Count(in.Rows, "row"), words.Count(stream.Alarms, "alarm"), words.Count(stream.Incidents, "incident"))
	return out.close()
}
