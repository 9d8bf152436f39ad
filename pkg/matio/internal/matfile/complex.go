package matfile

import (
	"io"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/dense"
)

// joinImaginary makes v, which is at its first real part, deliver whole complex numbers. The imaginary
// parts are a second element, perhaps of another type, so the variable at start is read a second time.
func (f *file) joinImaginary(v *variable, start int64) error {
	second, err := f.valuesAt(start)
	if err != nil {
		return err
	}
	if _, err := io.CopyN(io.Discard, second.Data, second.stored); err != nil {
		return second.Explain(err)
	}
	if err := second.seekValues(); err != nil {
		return err
	}
	v.Storage = dense.Interleave(&v.array, v.Storage, second.Storage, second.array.Type)
	return dense.CheckUnpackedSize(&v.array, f.data.Size(), withoutCompression)
}
