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

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/chart"
	"github.com/tylerkit/tylerkit/internal/command"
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

func main() {
	d := &drawing{}
	o := &d.options
	command.Main(command.Command{
		Name:    "chart",
		Summary: "draw a table, in the terminal or as a picture",
		Description: `The columns choose the chart: what roc, mse, score and tails print, a matrix, or features
			over time. Groups and files overlay, and labelled stretches are shaded. -o FILE.png, .svg or .pdf writes
			a picture; otherwise the chart is text, in colour on a terminal unless NO_COLOR is set.`,
		Examples: []command.Example{
			{Purpose: "see a detector's ROC curve in the terminal", Line: "detrend sensors.csv | score | roc | chart"},
			{Purpose: "compare two matrices on one colour scale", Line: "chart truth.csv estimate.csv -o matrices.png"},
		},
		Inputs:  command.ManyInputs,
		Picture: true,
		Flags: []command.Flag{
			command.Choice(&o.Kind, "kind KIND", "roc, mse, heatmap, timeline, qq, hist, scatter or interval",
				"roc", "mse", "heatmap", "timeline", "qq", "hist", "scatter", "interval"),
			command.String(&o.Title, "title TEXT", "the title"),
			command.List(&d.names, "name TEXT", "what to call a file in the legend; give one for each"),
			command.Switch(&o.Panels, "panels", "a panel for each group or file, instead of an overlay"),
			command.String(&o.X.Label, "x-label TEXT", "the title of the x axis"),
			command.String(&o.Y.Label, "y-label TEXT", "the title of the y axis"),
			command.Choice(&o.X.Scale, "x-scale SCALE", "linear or log", "linear", "log"),
			command.Choice(&o.Y.Scale, "y-scale SCALE", "linear or log", "linear", "log"),
			command.Func("x-range A:B", "show x from A to B", rangeOf(&o.X)),
			command.Func("y-range A:B", "show y from A to B", rangeOf(&o.Y)),
			command.PositiveFlag(&d.positive),
			command.Func("size WxH", "width and height, in pixels or, for text, characters", d.setSize),
			command.Choice(&d.format, "format FORMAT", "png, svg, pdf or text, whatever the name of the output", formats...),
		},
		Run: d.run,
	})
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
	d.size.Width, widthErr = command.ParseInt(width, 1)
	d.size.Height, heightErr = command.ParseInt(height, 1)
	if widthErr != nil || heightErr != nil {
		return errors.New("give a width and a height, such as 1200x800 for a picture or 100x30 for text")
	}
	return nil
}

func (d *drawing) run(c *command.Context) error {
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
	defer func() {
		for _, note := range figure.Notes {
			c.Note(note)
		}
	}()
	if d.format == "text" {
		colored := c.OutputIsTerminal() && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
		return figure.WriteText(c.Output(), cmp.Or(d.size, textSize(c)), colored)
	}
	c.Summaryf("drew the %s chart in %s", figure.Kind, cmp.Or(c.OutputName, "the output"))
	return figure.WritePicture(c.Output(), chart.Format(d.format), d.size)
}

// check settles the format, and refuses flags that do not fit together.
func (d *drawing) check(c *command.Context) error {
	extension := strings.TrimPrefix(strings.ToLower(filepath.Ext(c.OutputName)), ".")
	switch {
	case d.format != "":
	case c.OutputName == "" || extension == "txt":
		d.format = "text"
	case slices.Contains(formats, extension):
		d.format = extension
	default:
		return command.Usagef("cannot tell the format of %s; end its name in .png, .svg, .pdf or .txt, or give --format", c.OutputName)
	}
	if c.OutputIsTerminal() && (d.format == "png" || d.format == "pdf") {
		return command.Usagef("%s is binary, and is not written to a terminal; use -o FILE.%[1]s", d.format)
	}

	least, most, unit := chart.Size{Width: 400, Height: 300}, 8000, "pixels"
	if d.format == "text" {
		least, most, unit = chart.Size{Width: 30, Height: 10}, 1000, "characters"
	}
	if s := d.size; c.Given("size") && (s.Width < least.Width || s.Height < least.Height || max(s.Width, s.Height) > most) {
		return command.Usagef("--size for %s is in %s; give from %dx%d to %dx%[5]d", d.format, unit, least.Width, least.Height, most)
	}
	for i, axis := range []chart.AxisOptions{d.options.X, d.options.Y} {
		if axis.Scale == "log" && axis.Min < axis.Max && axis.Min <= 0 {
			return command.Usagef("a logarithmic axis cannot start at %g; start --%c-range above 0", axis.Min, 'x'+i)
		}
	}
	if d.names != nil && len(d.names) != len(c.Files) {
		return command.Usagef("%s for %s; give --name once for each file", words.Count(len(d.names), "name"), words.Count(len(c.Files), "file"))
	}
	return nil
}

// textSize fills the terminal, less the lines of a prompt.
func textSize(c *command.Context) chart.Size {
	if width, height, err := term.GetSize(int(os.Stdout.Fd())); err == nil && width > 0 && c.OutputIsTerminal() {
		return chart.Size{Width: min(max(width-1, 30), 140), Height: min(max(height-2, 10), 36)}
	}
	return chart.Size{Width: 79, Height: 24}
}
