package matio

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
)

func isArrowNumber(t arrow.DataType) bool {
	return arrow.IsInteger(t.ID()) || arrow.IsFloating(t.ID()) || t.ID() == arrow.FLOAT16 || arrow.IsDecimal(t.ID())
}

func isArrowString(t arrow.DataType) bool {
	return t.ID() == arrow.STRING || t.ID() == arrow.LARGE_STRING || t.ID() == arrow.STRING_VIEW
}

// arrowValueType looks through a dictionary.
func arrowValueType(t arrow.DataType) arrow.DataType {
	if dictionary, ok := t.(*arrow.DictionaryType); ok {
		return dictionary.ValueType
	}
	return t
}

func arrowUnsigned(value []byte) uint64 {
	var padded [8]byte
	copy(padded[:], value)
	return binary.LittleEndian.Uint64(padded[:])
}

func arrowSigned(value []byte) int64 {
	unused := 64 - 8*len(value)
	return int64(arrowUnsigned(value)<<unused) >> unused
}

func arrowFloat(value []byte) float64 {
	bits := arrowUnsigned(value)
	switch len(value) {
	case 8:
		return math.Float64frombits(bits)
	case 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	// The library's float16 gets subnormal numbers wrong.
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * fraction / (1 << 24)
	case exponent < 31:
		return sign * (1024 + fraction) * float64(uint32(1)<<exponent) / (1 << 25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}

// arrowRounded returns x as a column of this type would hold it.
func arrowRounded(x float64, t arrow.DataType) float64 {
	switch t.ID() {
	case arrow.FLOAT32:
		return float64(float32(x))
	case arrow.FLOAT16:
		_, exponent := math.Frexp(x)
		step := math.Ldexp(1, max(exponent-11, -24))
		return math.RoundToEven(x/step) * step
	}
	return x
}

// arrowDecimal returns the float64 nearest to a decimal.
func arrowDecimal(value []byte, scale int) float64 {
	low := arrowSigned(value[:8])
	exact := -1<<53 < low && low < 1<<53 && 0 <= scale && scale <= 22
	for at := 8; at < len(value); at += 8 {
		exact = exact && arrowSigned(value[at:at+8]) == low>>63
	}
	if exact {
		return float64(low) / math.Pow10(scale)
	}
	x, _ := strconv.ParseFloat(string(appendArrowDecimal(nil, value, scale)), 64) // at most 154 digits
	return x
}

func appendArrowDecimal(dst, value []byte, scale int) []byte {
	bigEndian := slices.Clone(value)
	slices.Reverse(bigEndian)
	n := new(big.Int).SetBytes(bigEndian)
	if bigEndian[0] >= 0x80 {
		n.Sub(new(big.Int).Lsh(big.NewInt(1), uint(8*len(value))), n)
		dst = append(dst, '-')
	}
	digits := n.String()
	if scale <= 0 {
		if n.Sign() != 0 {
			digits += strings.Repeat("0", -scale)
		}
		return append(dst, digits...)
	}
	digits = strings.Repeat("0", max(0, scale+1-len(digits))) + digits
	return append(dst, digits[:len(digits)-scale]+"."+digits[len(digits)-scale:]...)
}

// appendArrowText appends a value as CSV shows it. Times and durations follow
// ISO 8601, in UTC if they have a zone; bytes are hexadecimal.
func appendArrowText(dst, value []byte, dataType arrow.DataType) []byte {
	switch t := dataType.(type) {
	case *arrow.StringType, *arrow.LargeStringType, *arrow.StringViewType:
		return append(dst, value...)
	case *arrow.BooleanType:
		return strconv.AppendBool(dst, value[0] != 0)
	case *arrow.Int8Type, *arrow.Int16Type, *arrow.Int32Type, *arrow.Int64Type:
		return strconv.AppendInt(dst, arrowSigned(value), 10)
	case *arrow.Uint8Type, *arrow.Uint16Type, *arrow.Uint32Type, *arrow.Uint64Type:
		return strconv.AppendUint(dst, arrowUnsigned(value), 10)
	case *arrow.Float64Type:
		return appendFloat(dst, arrowFloat(value))
	case *arrow.Float32Type, *arrow.Float16Type:
		short, _ := strconv.ParseFloat(strconv.FormatFloat(arrowFloat(value), 'g', -1, 32), 64) // 0.1, not 0.10000000149
		return appendFloat(dst, short)
	case arrow.DecimalType:
		return appendArrowDecimal(dst, value, int(t.GetScale()))
	case *arrow.Date32Type:
		return time.Unix(86400*arrowSigned(value), 0).UTC().AppendFormat(dst, time.DateOnly)
	case *arrow.Date64Type:
		return time.UnixMilli(arrowSigned(value)).UTC().AppendFormat(dst, time.DateOnly)
	case *arrow.TimestampType:
		if dst = arrowTime(value, t.Unit).AppendFormat(dst, "2006-01-02T15:04:05.999999999"); t.TimeZone != "" {
			dst = append(dst, 'Z')
		}
		return dst
	case *arrow.DurationType:
		return appendArrowSeconds(append(dst, "PT"...), arrowSigned(value), t.Unit)
	case arrow.TemporalWithUnit: // a time of day
		return arrowTime(value, t.TimeUnit()).AppendFormat(dst, "15:04:05.999999999")
	case *arrow.MonthIntervalType:
		return fmt.Appendf(dst, "P%dM", arrowSigned(value))
	case *arrow.DayTimeIntervalType:
		return appendArrowSeconds(fmt.Appendf(dst, "P%dDT", arrowSigned(value[:4])), arrowSigned(value[4:]), arrow.Millisecond)
	case *arrow.MonthDayNanoIntervalType:
		dst = fmt.Appendf(dst, "P%dM%dDT", arrowSigned(value[:4]), arrowSigned(value[4:8]))
		return appendArrowSeconds(dst, arrowSigned(value[8:]), arrow.Nanosecond)
	}
	return hex.AppendEncode(append(dst, "0x"...), value)
}

func arrowTime(value []byte, unit arrow.TimeUnit) time.Time {
	ticks, tick := arrowSigned(value), int64(unit.Multiplier())
	return time.Unix(ticks/(1e9/tick), ticks%(1e9/tick)*tick).UTC()
}

func appendArrowSeconds(dst []byte, ticks int64, unit arrow.TimeUnit) []byte {
	text := string(appendArrowDecimal(nil, binary.LittleEndian.AppendUint64(nil, uint64(ticks)), 3*int(unit)))
	if unit != arrow.Second {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return append(append(dst, text...), 'S')
}

// numbers sets dst to the cells as features: NaN where they are missing, and
// +Inf where they are no numbers.
func (c *arrowCells) numbers(dst []float64) {
	switch c.dataType.ID() {
	case arrow.FLOAT64:
		copy(dst, arrow.GetData[float64](c.data))
	case arrow.FLOAT32:
		widen[float32](dst, c.data)
	case arrow.INT64:
		widen[int64](dst, c.data)
	case arrow.INT32:
		widen[int32](dst, c.data)
	case arrow.INT16:
		widen[int16](dst, c.data)
	case arrow.UINT8:
		widen[uint8](dst, c.data)
	default:
		for i := range dst {
			dst[i] = arrowNumber(c.value(i))
		}
	}
	for i, null := range c.null {
		if null {
			dst[i] = math.NaN()
		}
	}
}

func widen[T float32 | int64 | int32 | int16 | uint8](dst []float64, data []byte) {
	for i, x := range arrow.GetData[T](data)[:len(dst)] {
		dst[i] = float64(x)
	}
}

func arrowNumber(value []byte, t arrow.DataType) float64 {
	if t == nil || len(value) == 0 {
		return math.NaN()
	}
	switch id := t.ID(); {
	case arrow.IsSignedInteger(id):
		return float64(arrowSigned(value))
	case arrow.IsUnsignedInteger(id), id == arrow.BOOL:
		return float64(arrowUnsigned(value))
	case arrow.IsDecimal(id):
		return arrowDecimal(value, int(t.(arrow.DecimalType).GetScale()))
	case isArrowNumber(t):
		return arrowFloat(value)
	case isArrowString(t):
		if x, ok := parseFloat(value, false); ok {
			return x
		}
	}
	return math.Inf(1)
}
