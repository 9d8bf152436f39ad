package main

import (
	"bytes"
	"io"
	"os"

	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/dataset"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// output writes incidents. Between two pipes it holds nothing back, not even the
// header, since the next incident may be days away.
type output struct {
	table *dataset.Table
	live  *matio.Writer // takes the place of table between pipes
}

func newOutput(files *dataset.Files, input matio.Format, schema matio.Schema) (*output, error) {
	if files.OutputName != "" || readsAFile(files) {
		return &output{table: files.NewTable(schema)}, nil
	}
	format := formats.OutputFor(input)
	if files.To != "" {
		format = formats.ByWord(files.To, "")
	} else if files.OutputIsTerminal() {
		format = matio.CSV
	}
	// Arrow's header holds the columns' types, which only the first rows decide.
	var header bytes.Buffer
	if !formats.IsBinary(format) {
		if err := matio.NewWriter(&header, format, schema).Close(); err != nil {
			return nil, err
		}
	}
	rest := &skipWriter{w: files.Output(), skip: header.Len()}
	_, err := header.WriteTo(files.Output())
	return &output{live: matio.NewWriter(rest, format, schema)}, err
}

func readsAFile(files *dataset.Files) bool {
	info, err := files.Stdin.Stat()
	if name := files.Inputs[0]; name != "-" {
		info, err = os.Stat(name)
	}
	return err == nil && info.Mode().IsRegular()
}

// write takes nil for no incidents.
func (o *output) write(incidents *matio.Batch) error {
	switch {
	case incidents == nil:
		return nil
	case o.live == nil:
		return o.table.Write(incidents)
	}
	if err := o.live.Write(incidents); err != nil {
		return err
	}
	return o.live.Flush()
}

func (o *output) close() error {
	if o.live == nil {
		return nil
	}
	return o.live.Close()
}

// A skipWriter leaves out the first bytes, which have already been sent.
type skipWriter struct {
	w    io.Writer
	skip int
}

func (s *skipWriter) Write(p []byte) (int, error) {
	skipped := min(s.skip, len(p))
	s.skip -= skipped
	n, err := s.w.Write(p[skipped:])
	return skipped + n, err
}
