package dense

import (
	"bytes"
	"encoding/binary"
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/narrow"
)

// A Kind says how the bytes of a value are read.
type Kind uint8

// The kinds. Those up to Float are numbers.
const (
	Bool Kind = iota
	Int
	Uint
	Float
	Bytes // text, padded with zero bytes
	UTF32 // text, padded with zero characters
	Ticks // a date or a duration, as an int64 whose lowest value is a missing cell
)

// A Type is the type of one value.
type Type struct {
	Kind      Kind
	Size      int // in bytes
	BigEndian bool
	// AppendTicks appends the text of a value of the kind Ticks.
	AppendTicks func(dst []byte, ticks int64) []byte
}

func (t Type) isNumber() bool { return t.Kind <= Float }

// bits returns the value at the start of data as an unsigned integer.
func (t Type) bits(data []byte) (bits uint64) {
	for i, b := range data[:t.Size] {
		if t.BigEndian {
			bits = bits<<8 | uint64(b)
		} else {
			bits |= uint64(b) << (8 * i)
		}
	}
	return bits
}

func (t Type) signed(data []byte) int64 {
	unused := 64 - 8*t.Size
	return int64(t.bits(data)<<unused) >> unused
}

// number returns the number at the start of data.
func (t Type) number(data []byte) float64 {
	switch {
	case t.Kind == Bool:
		return float64(min(1, t.bits(data)))
	case t.Kind == Int:
		return float64(t.signed(data))
	case t.Kind == Uint:
		return float64(t.bits(data))
	case t.Size == 2:
		return narrow.Float16(uint16(t.bits(data)))
	case t.Size == 4:
		return float64(math.Float32frombits(uint32(t.bits(data))))
	}
	return math.Float64frombits(t.bits(data))
}

// decode sets every step-th element of dst to the numbers that are stride bytes apart in data.
func (t Type) decode(dst []float64, step int, data []byte, stride int) {
	switch plain := t.Kind == Float && !t.BigEndian; {
	case plain && t.Size == 8:
		for i, at := 0, 0; i < len(dst); i, at = i+step, at+stride {
			dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[at : at+8]))
		}
	case plain && t.Size == 4:
		for i, at := 0, 0; i < len(dst); i, at = i+step, at+stride {
			dst[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(data[at : at+4])))
		}
	default:
		for i, at := 0, 0; i < len(dst); i, at = i+step, at+stride {
			dst[i] = t.number(data[at:])
		}
	}
}

// appendText appends the value at the start of data, as it is written in CSV.
func (t Type) appendText(dst, data []byte) []byte {
	switch t.Kind {
	case Bool:
		return strconv.AppendBool(dst, t.bits(data) != 0)
	case Int:
		return strconv.AppendInt(dst, t.signed(data), 10)
	case Uint:
		return strconv.AppendUint(dst, t.bits(data), 10)
	case Bytes:
		dst, _ = celltext.AppendUTF8(dst, bytes.TrimRight(data[:t.Size], "\x00"))
	case UTF32:
		start, char := len(dst), Type{Size: 4, BigEndian: t.BigEndian}
		for at := 0; at < t.Size; at += char.Size {
			dst = utf8.AppendRune(dst, rune(char.bits(data[at:])))
		}
		dst = dst[:start+len(bytes.TrimRight(dst[start:], "\x00"))]
	case Ticks:
		if ticks := t.signed(data); ticks != math.MinInt64 {
			dst = t.AppendTicks(dst, ticks)
		}
	case Float:
		dst = celltext.AppendFloat(dst, t.shownFloat(data))
	}
	return dst
}

// shownFloat returns a float without the digits that only widening it would add.
func (t Type) shownFloat(data []byte) float64 {
	if t.Size < 8 {
		return narrow.Shortest(t.number(data))
	}
	return t.number(data)
}
