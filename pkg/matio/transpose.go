package matio

import (
	"errors"

	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/transposed"
)

// openOriented opens the input, and transposes it if that is asked for and its format has not done so.
func (c codec) openOriented(in *input.Input, opts table.Options) (table.Source, error) {
	source, err := c.open(in, opts)
	if own, ok := source.(table.Transposer); err != nil || !opts.Transpose || ok && own.IsTransposed() {
		return source, err
	}
	defer func() { _ = source.Close() }()
	turned, err := transposed.Read(source)
	if placed := (*table.Error)(nil); errors.As(err, &placed) {
		err = &Error{Line: placed.Line, Column: placed.Column, Err: placed.Err, binary: formats.IsBinary(source.Format())}
	}
	return turned, err
}
