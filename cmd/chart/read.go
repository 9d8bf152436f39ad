package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/chart"
	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// read returns a table for each file.
func (d *drawing) read(c *command.Context) ([]*chart.Table, error) {
	if first := slices.Index(c.Files, "-"); first >= 0 && slices.Contains(c.Files[first+1:], "-") {
		return nil, command.Usagef("standard input can be read once; give - once")
	}
	names := d.names
	if names == nil {
		names = legendNames(c.Files)
	}
	room := command.AvailableMemory() / 5 // a figure holds several copies of what it draws
	tables := make([]*chart.Table, len(c.Files))
	for i, file := range c.Files {
		in, err := c.OpenTable(file, c.Options)
		if err != nil {
			return nil, err
		}
		tables[i] = chart.NewTable(names[i], in.Schema())
		err = fill(c, tables[i], in.Reader, &room)
		in.Close()
		if err != nil {
			return nil, err
		}
	}
	return tables, nil
}

// fill reads all rows into the table, and takes their bytes off room.
func fill(c *command.Context, table *chart.Table, reader *matio.Reader, room *int64) error {
	for rows := 0; ; {
		batch, err := reader.Read()
		for _, note := range reader.Notes() {
			// Counters and columns of 0 and 1 spoil a fit, but not a chart.
			if !strings.Contains(note, "--keep") {
				showNote(c, note)
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if *room -= 8 * int64(batch.Len()) * int64(len(reader.Schema().Columns)); *room < 0 {
			return fmt.Errorf("a chart needs all rows in memory, and only about %d fit; choose columns with --fields, or draw fewer rows", rows)
		}
		table.Append(batch)
		rows += batch.Len()
		c.Progress(rows, 0, "rows read")
	}
}

// showNote makes the text the format, as the frame shows one note for each format.
func showNote(c *command.Context, text string) {
	c.Notef(strings.ReplaceAll(text, "%", "%%")+"%s", "")
}

// legendNames returns the shortest spelling that tells the files apart.
func legendNames(files []string) []string {
	stem := func(file string) string {
		name := strings.TrimSuffix(strings.TrimSuffix(filepath.Base(file), ".gz"), ".zst")
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	names := make([]string, len(files))
	for _, shorten := range []func(string) string{stem, filepath.Base, filepath.Clean} {
		for i, file := range files {
			if names[i] = shorten(file); file == "-" {
				names[i] = "the input"
			}
		}
		if distinct := slices.Compact(slices.Sorted(slices.Values(names))); len(distinct) == len(names) && distinct[0] != "" {
			return names
		}
	}
	for i := range names {
		names[i] = fmt.Sprintf("%s (%d)", names[i], i+1)
	}
	return names
}

func (d *drawing) labels(cells matio.Vector) ([]bool, error) {
	anomalous := make([]bool, cells.Len())
	for i := range anomalous {
		text := cells.Text(i)
		if d.positive != "" {
			anomalous[i] = text == d.positive
			continue
		}
		switch strings.ToLower(text) {
		case "1", "1.0", "true", "yes":
			anomalous[i] = true
		case "0", "0.0", "false", "no":
		default:
			return nil, fmt.Errorf("%q is not 0 or 1; name the anomalous label with --positive", text)
		}
	}
	return anomalous, nil
}
