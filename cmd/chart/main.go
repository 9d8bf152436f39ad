// Chart draws the table it is given.
package main

import (
	"cmp"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/term"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/chart"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

type drawing struct {
	options  chart.Options
	format   string
	size     chart.Size
	names    []string
	positive string
}

var formats = []string{"png", "svg", "pdf", "text"}

func main() { cli.Main(command()) }

func command() cli.Command {
	d := &drawing{}
	o := &d.options
	return cli.Command{
		Name:    "chart",
		Summary: "draw a table, in the terminal or as a picture",
		Description: `The columns choose the chart: what roc, mse, score and tails print, a matrix, or features
			over time. Groups and files overlay, and labelled stretches are shaded. -o FILE.png, .svg or .pdf writes
			a picture; otherwise the chart is text, in colour on a terminal unless NO_COLOR is set.`,
		Examples: []cli.Example{
			{Purpose: "see a detector's ROC curve in the terminal", Line: "detrend sensors.csv | score | roc | chart"},
			{Purpose: "compare two matrices on one colour scale", Line: "chart truth.csv estimate.csv -o matrices.png"},
		},
		Inputs:  cli.ManyInputs,
		Picture: true,
		Flags: []cli.Flag{
			cli.Choice(&o.Kind, "kind KIND", "roc, pr, alarms, mse, heatmap, timeline, qq, hist, scatter, interval or vector",
				"roc", "pr", "alarms", "mse", "heatmap", "timeline", "qq", "hist", "scatter", "interval", "vector"),
			cli.String(&o.Title, "title TEXT", "the title"),
			cli.List(&d.names, "name TEXT", "what to call a file in the legend; give one for each"),
			cli.Switch(&o.Panels, "panels", "a panel for each group or file, instead of an overlay"),
			cli.String(&o.X.Label, "x-label TEXT", "the title of the x axis"),
			cli.String(&o.Y.Label, "y-label TEXT", "the title of the y axis"),
			cli.Choice(&o.X.Scale, "x-scale SCALE", "linear or log", "linear", "log"),
			cli.Choice(&o.Y.Scale, "y-scale SCALE", "linear or log", "linear", "log"),
			cli.Func("x-range A:B", "show x from A to B", rangeOf(&o.X)),
			cli.Func("y-range A:B", "show y from A to B", rangeOf(&o.Y)),
			cli.PositiveFlag(&d.positive),
			cli.Func("size WxH", "width and height, in pixels or, for text, characters", d.setSize),
			cli.Choice(&d.format, "format FORMAT", "png, svg, pdf or text, whatever the name of the output",
				formats...),
		},
		Run: d.run,
	}
}

func rangeOf(axis *chart.AxisOptions) func(string) error {
	return func(text string) error {
		from, to, _ := strings.Cut(text, ":")
		low, lowErr := strconv.ParseFloat(from, 64)
		high, highErr := strconv.ParseFloat(to, 64)
		if lowErr != nil || highErr != nil || !(high-low > 1e-300) || math.IsInf(high-low, 0) {
			return errors.New("give two rising numbers, such as 0:0.2")
		}
		axis.Min, axis.Max = low, high
		return nil
	}
}

func (d *drawing) setSize(text string) error {
	width, height, _ := strings.Cut(strings.ToLower(text), "x")
	var widthErr, heightErr error
	d.size.Width, widthErr = cli.ParseInt(width, 1)
	d.size.Height, heightErr = cli.ParseInt(height, 1)
	if widthErr != nil || heightErr != nil {
		return errors.New("give a width and a height, such as 1200x800 for a picture or 100x30 for text")
	}
	return nil
}

func (d *drawing) run(c *cli.Context) error {
	if err := d.check(c); err != nil {
		return err
	}
	tables, err := d.read(c)
	if err != nil {
		return err
	}
	c.Busy("drawing")
	d.options.Labels = func(cells matio.Vector) ([]bool, error) { return d.labels(c, cells) }
	figure, err := chart.Build(tables, d.options)
	if err != nil {
		return err
	}
	defer func() { // Drawing adds notes too.
		for _, note := range figure.Notes {
			c.Note(diag.Note{Text: note})
		}
	}()
	if d.format == "text" {
		colored := c.Files.OutputIsTerminal() && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
		return figure.WriteText(c.Files.Output(), cmp.Or(d.size, textSize(c)), colored)
	}
	c.Summaryf("drew the %s chart in %s", figure.Kind, cmp.Or(c.Files.OutputName, "the output"))
	return figure.WritePicture(c.Files.Output(), chart.Format(d.format), d.size)
}

// check chooses the format, and refuses flags that do not fit together.
func (d *drawing) check(c *cli.Context) error {
	extension := strings.TrimPrefix(strings.ToLower(filepath.Ext(c.Files.OutputName)), ".")
	switch {
	case d.format != "":
	case c.Files.OutputName == "" || extension == "txt":
		d.format = "text"
	case slices.Contains(formats, extension):
		d.format = extension
	default:
		return diag.Usagef("cannot tell the format of %s; end its name in .png, .svg, .pdf or .txt, or give --format", c.Files.OutputName)
	}
	if c.Files.OutputIsTerminal() && (d.format == "png" || d.format == "pdf") {
		return diag.Usagef("%s is binary, and is not written to a terminal; use -o FILE.%[1]s", d.format)
	}

	least, most, unit := chart.Size{Width: 400, Height: 300}, 8000, "pixels"
	if d.format == "text" {
		least, most, unit = chart.Size{Width: 30, Height: 10}, 1000, "characters"
	}
	if s := d.size; c.Given("size") && (s.Width < least.Width || s.Height < least.Height || max(s.Width, s.Height) > most) {
		return diag.Usagef("--size for %s is in %s; give from %dx%d to %dx%[5]d",
			d.format, unit, least.Width, least.Height, most)
	}
	for i, axis := range []chart.AxisOptions{d.options.X, d.options.Y} {
		if axis.Scale == "log" && axis.Min < axis.Max && axis.Min <= 0 {
			return diag.Usagef("a logarithmic axis cannot start at %g; start --%c-range above 0", axis.Min, 'x'+i)
		}
	}
	if d.names != nil && len(d.names) != len(c.Files.Inputs) {
		return diag.Usagef("%s for %s; give --name once for each file",
			words.Count(len(d.names), "name"), words.Count(len(c.Files.Inputs), "file"))
	}
	return nil
}

// textSize fills the terminal, less the lines of a prompt.
func textSize(c *cli.Context) chart.Size {
	if width, height, err := term.GetSize(int(os.Stdout.Fd())); err == nil && width > 0 && c.Files.OutputIsTerminal() {
		return chart.Size{Width: min(max(width-1, 30), 140), Height: min(max(height-2, 10), 36)}
	}
	return chart.Size{Width: 79, Height: 24}
}
