package matio

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// openSource opens in with the first codec that recognises it.
// With pairs, it joins columns into complex fields.
func openSource(in *input.Input, opts table.Options, pairs bool) (_ table.Source, form ComplexForm, _ error) {
	i := slices.IndexFunc(codecs, func(c codec) bool {
		return (c.signatures == nil || c.hasSignature(string(in.Head))) && (c.recognize == nil || c.recognize(in))
	})
	unpacked := in.Reader
	source, err := codecs[i].openOriented(in, opts)
	if err == nil && opts.Table != "" && !codecs[i].hasTables {
		_ = source.Close()
		return nil, form, fmt.Errorf("--table picks a sheet, variable or array, and this is %s with one table; drop the flag",
			formats.Name(source.Format()))
	}
	if err == nil {
		source, form, err = joinParts(source, pairs)
	}
	if err == nil && in.Compressed() && formats.IsBinary(source.Format()) {
		source = &checksummedSource{source, unpacked}
	}
	return source, form, err
}

func (c codec) hasSignature(data string) bool {
	return slices.ContainsFunc(c.signatures, func(signature string) bool { return strings.HasPrefix(data, signature) })
}

// mayBeSignature reports whether head is the start of some format's signature.
func mayBeSignature(head []byte) bool {
	return slices.ContainsFunc(codecs, func(c codec) bool {
		return slices.ContainsFunc(c.signatures, func(s string) bool { return strings.HasPrefix(s, string(head)) })
	})
}

// A checksummedSource is a binary table inside gzip or zstd. Such a table marks its own
// end, so the compression's checksum is only verified if the rest is read as well.
type checksummedSource struct {
	table.Source
	rest io.Reader
}

func (c *checksummedSource) Next(plan *table.Plan) (*table.Batch, bool, error) {
	batch, gaps, err := c.Source.Next(plan)
	if errors.Is(err, io.EOF) {
		if _, damage := io.Copy(io.Discard, c.rest); damage != nil {
			err = damage
		}
	}
	return batch, gaps, err
}
