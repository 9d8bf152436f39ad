package matio

import (
	"errors"
	"io"
	"strconv"
)

func openText(io.Reader, Options) (source, error) { return nil, errors.ErrUnsupported }

func newTextEncoder(io.Writer, byte, Schema) encoder { return nil }

// appendFloat appends x in its shortest exact form, and nothing for NaN.
func appendFloat(dst []byte, x float64) []byte {
	if x != x {
		return dst
	}
	return strconv.AppendFloat(dst, x, 'g', -1, 64)
}

// parseFloat reads a finite number in any spelling that a feature may have.
func parseFloat(cell []byte, _ bool) (float64, bool) {
	x, err := strconv.ParseFloat(string(cell), 64)
	return x, err == nil
}
