package dense

import (
	"encoding/binary"
	"math"
)

// Interleave joins the real and the imaginary parts of a complex array that stores them apart.
// a.Type is that of the real parts, and becomes that of the result.
func Interleave(a *Array, realParts, imaginaryParts Storage, imaginaryType Type) Storage {
	r := &interleaver{
		parts: [2]Storage{realParts, imaginaryParts}, types: [2]Type{a.Type, imaginaryType},
		left: a.Bytes() / int64(2*a.Type.Size), size: 8,
	}
	// Single precision stays so, since --na-values are compared at the precision of the file.
	if isSingle := func(t Type) bool { return t.Kind == Float && t.Size == 4 }; isSingle(a.Type) && isSingle(imaginaryType) {
		r.size = 4
	}
	a.Type = Type{Kind: Float, Size: r.size}
	return Storage{Format: realParts.Format, Data: r, Padding: imaginaryParts.Padding}
}

// An interleaver reads pairs of little-endian floats, and then whatever follows the imaginary parts.
type interleaver struct {
	parts  [2]Storage
	types  [2]Type
	size   int   // of a float
	left   int64 // pairs that are yet to be joined
	stored []byte
	joined []byte
	unread []byte // the end of joined
}

func (r *interleaver) Read(p []byte) (int, error) {
	if len(r.unread) == 0 {
		if r.left == 0 {
			return r.parts[1].Data.Read(p)
		}
		if err := r.join(); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *interleaver) join() error {
	const maxPairs = 4096
	pairs := int(min(r.left, maxPairs))
	if r.joined == nil {
		r.stored, r.joined = make([]byte, 8*pairs), make([]byte, 2*r.size*pairs)
	}
	for part, t := range r.types {
		if err := r.parts[part].ReadFull(r.stored[:pairs*t.Size]); err != nil {
			return err
		}
		for i := range pairs {
			x, dst := t.number(r.stored[i*t.Size:]), r.joined[(2*i+part)*r.size:]
			if r.size == 4 {
				binary.LittleEndian.PutUint32(dst, math.Float32bits(float32(x)))
			} else {
				binary.LittleEndian.PutUint64(dst, math.Float64bits(x))
			}
		}
	}
	r.unread, r.left = r.joined[:2*r.size*pairs], r.left-int64(pairs)
	return nil
}
