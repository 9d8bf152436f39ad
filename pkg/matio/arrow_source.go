package matio

import (
	"errors"
	"io"
)

func openArrow(io.Reader, Options) (source, error) { return nil, errors.ErrUnsupported }

func newArrowEncoder(io.Writer, bool, Schema) encoder { return nil }
