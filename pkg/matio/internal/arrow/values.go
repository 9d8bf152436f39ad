package arrow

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

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/narrow"
)

func isNumber(t arrow.DataType) bool {
	return arrow.IsInteger(t.ID()) || arrow.IsFloating(t.ID()) || t.ID() == arrow.FLOAT16 || arrow.IsDecimal(t.ID())
}

func isString(t arrow.DataType) bool {
	return t.ID() == arrow.STRING || t.ID() == arrow.LARGE_STRING || t.ID() == arrow.STRING_VIEW
}

// valueType looks through a dictionary.
func valueType(t arrow.DataType) arrow.DataType {
	if dictionary, ok := t.(*arrow.DictionaryType); ok {
		return dictionary.ValueType
	}
	return t
}

func decodeUnsigned(value []byte) uint64 {
	var padded [8]byte
	copy(padded[:], value)
	return binary.LittleEndian.Uint64(padded[:])
}

func decodeSigned(value []byte) int64 {
	unused := 64 - 8*len(value)
	return int64(decodeUnsigned(value)<<unused) >> unused
}

func decodeFloat(value []byte) float64 {
	bits := decodeUnsigned(value)
	switch len(value) {
	case 8:
		return math.Float64frombits(bits)
	case 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	// The library's float16 gets subnormal numbers wrong.
	return narrow.Float16(uint16(bits))
}

// roundToType returns x as a column of this type would hold it.
func roundToType(x float64, t arrow.DataType) float64 {
	switch t.ID() {
	case arrow.FLOAT32:
		return narrow.Round(x, 4)
	case arrow.FLOAT16:
		return narrow.Round(x, 2)
	}
	return x
}

// decodeDecimal returns the float64 nearest to a decimal.
func decodeDecimal(value []byte, scale int) float64 {
	low := decodeSigned(value[:8])
	exact := -1<<53 < low && low < 1<<53 && 0 <= scale && scale <= 22
	for at := 8; at < len(value); at += 8 {
		exact = exact && decodeSigned(value[at:at+8]) == low>>63
	}
	if exact {
		return float64(low) / math.Pow10(scale)
	}
	x, _ := strconv.ParseFloat(string(appendDecimal(nil, value, scale)), 64) // at most 154 digits
	return x
}

func appendDecimal(dst, value []byte, scale int) []byte {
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

// appendValue appends a value as CSV shows it. Times and durations follow
// ISO 8601, in UTC if they have a zone; bytes are hexadecimal.
func appendValue(dst, value []byte, dataType arrow.DataType) []byte {
	switch t := dataType.(type) {
	case *arrow.StringType, *arrow.LargeStringType, *arrow.StringViewType:
		return append(dst, value...)
	case *arrow.BooleanType:
		return strconv.AppendBool(dst, value[0] != 0)
	case *arrow.Int8Type, *arrow.Int16Type, *arrow.Int32Type, *arrow.Int64Type:
		return strconv.AppendInt(dst, decodeSigned(value), 10)
	case *arrow.Uint8Type, *arrow.Uint16Type, *arrow.Uint32Type, *arrow.Uint64Type:
		return strconv.AppendUint(dst, decodeUnsigned(value), 10)
	case *arrow.Float64Type:
		return celltext.AppendFloat(dst, decodeFloat(value))
	case *arrow.Float32Type, *arrow.Float16Type:
		return celltext.AppendFloat(dst, narrow.Shortest(decodeFloat(value)))
	case arrow.DecimalType:
		return appendDecimal(dst, value, int(t.GetScale()))
	case *arrow.Date32Type:
		return time.Unix(86400*decodeSigned(value), 0).UTC().AppendFormat(dst, time.DateOnly)
	case *arrow.Date64Type:
		return time.UnixMilli(decodeSigned(value)).UTC().AppendFormat(dst, time.DateOnly)
	case *arrow.TimestampType:
		if dst = decodeTime(value, t.Unit).AppendFormat(dst, "2006-01-02T15:04:05.999999999"); t.TimeZone != "" {
			dst = append(dst, 'Z')
		}
		return dst
	case *arrow.DurationType:
		return appendSeconds(append(dst, "PT"...), decodeSigned(value), t.Unit)
	case arrow.TemporalWithUnit: // a time of day
		return decodeTime(value, t.TimeUnit()).AppendFormat(dst, "15:04:05.999999999")
	case *arrow.MonthIntervalType:
		return fmt.Appendf(dst, "P%dM", decodeSigned(value))
	case *arrow.DayTimeIntervalType:
		dst = fmt.Appendf(dst, "P%dDT", decodeSigned(value[:4]))
		return appendSeconds(dst, decodeSigned(value[4:]), arrow.Millisecond)
	case *arrow.MonthDayNanoIntervalType:
		dst = fmt.Appendf(dst, "P%dM%dDT", decodeSigned(value[:4]), decodeSigned(value[4:8]))
		return appendSeconds(dst, decodeSigned(value[8:]), arrow.Nanosecond)
	}
	return hex.AppendEncode(append(dst, "0x"...), value)
}

func decodeTime(value []byte, unit arrow.TimeUnit) time.Time {
	ticks, tick := decodeSigned(value), int64(unit.Multiplier())
	return time.Unix(ticks/(1e9/tick), ticks%(1e9/tick)*tick).UTC()
}

func appendSeconds(dst []byte, ticks int64, unit arrow.TimeUnit) []byte {
	text := string(appendDecimal(nil, binary.LittleEndian.AppendUint64(nil, uint64(ticks)), 3*int(unit)))
	if unit != arrow.Second {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return append(append(dst, text...), 'S')
}

// numbers sets dst to the cells as features: NaN where they are missing, and
// +Inf where they are not numbers.
func (c *cells) numbers(dst []float64) {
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
			dst[i] = decodeNumber(c.value(i))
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

func decodeNumber(value []byte, t arrow.DataType) float64 {
	if t == nil || len(value) == 0 {
		return math.NaN()
	}
	switch id := t.ID(); {
	case arrow.IsSignedInteger(id):
		return float64(decodeSigned(value))
	case arrow.IsUnsignedInteger(id), id == arrow.BOOL:
		return float64(decodeUnsigned(value))
	case arrow.IsDecimal(id):
		return decodeDecimal(value, int(t.(arrow.DecimalType).GetScale()))
	case isNumber(t):
		return decodeFloat(value)
	case isString(t):
		if x, ok := celltext.ParseFloat(value, false); ok {
			return x
		}
	}
	return math.Inf(1)
}
