package parquet

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	arrowtable "github.com/tylerkit/tylerkit/pkg/matio/internal/arrow"
)

// A storage says how values of an Arrow type are written.
type storage struct {
	physical format.Type
	logical  format.LogicalTypeValue
	width    int // of a stored value, where convert is set or the type is FixedLenByteArray
	convert  func(dst, value []byte)
	// readAs is the type that readers get. It differs where Parquet lacks a unit of time.
	readAs arrow.DataType
}

// storageOf returns false for a type that Parquet cannot hold in one column.
func storageOf(dataType arrow.DataType) (s storage, ok bool) {
	s = storage{physical: format.Int64, readAs: dataType}
	switch t := dataType.(type) {
	case *arrow.DictionaryType:
		s, ok = storageOf(t.ValueType)
		if ok && s.physical != format.Boolean && t.ValueType.ID() != arrow.NULL { // readers take no dictionary of those
			s.readAs = &arrow.DictionaryType{IndexType: t.IndexType, ValueType: s.readAs, Ordered: t.Ordered}
		}
		return s, ok
	case *arrow.NullType:
		s.physical, s.logical = format.Int32, &format.NullType{}
	case *arrow.BooleanType:
		s.physical = format.Boolean
	case *arrow.Float64Type:
		s.physical = format.Double
	case *arrow.Float32Type:
		s.physical = format.Float
	case *arrow.Float16Type:
		s.physical, s.width, s.logical = format.FixedLenByteArray, 2, &format.Float16Type{}
	case *arrow.FixedSizeBinaryType:
		s.physical, s.width = format.FixedLenByteArray, t.ByteWidth
	case arrow.BinaryDataType:
		if s.physical = format.ByteArray; t.IsUtf8() {
			s.logical = &format.StringType{}
		}
	case arrow.DecimalType:
		return decimalStorage(t)
	case *arrow.Int64Type, *arrow.DurationType:
	case *arrow.Date32Type:
		s.physical, s.logical = format.Int32, &format.DateType{}
	case *arrow.Date64Type:
		s = storage{format.Int32, &format.DateType{}, 4, millisecondsToDays, arrow.FixedWidthTypes.Date32}
	case *arrow.TimestampType:
		s.logical = &format.TimestampType{IsAdjustedToUTC: t.TimeZone != "", Unit: parquetUnit(t.Unit)}
		if t.Unit == arrow.Second {
			s.width, s.convert = 8, secondsToMilliseconds
			s.readAs = &arrow.TimestampType{Unit: arrow.Millisecond, TimeZone: t.TimeZone}
		}
	case *arrow.Time64Type:
		s.logical = &format.TimeType{Unit: parquetUnit(t.Unit)}
	case *arrow.Time32Type:
		s.physical, s.logical = format.Int32, &format.TimeType{Unit: parquetUnit(t.Unit)}
		if t.Unit == arrow.Second {
			s.width, s.convert, s.readAs = 4, secondsToMilliseconds, arrow.FixedWidthTypes.Time32ms
		}
	default:
		signed := arrow.IsSignedInteger(t.ID())
		if s.logical = (&format.IntType{BitWidth: int8(8 * widthOf(t)), IsSigned: signed}); widthOf(t) < 8 {
			s.physical, s.width = format.Int32, 4
			s.convert = func(dst, value []byte) { resizeInteger(dst, value, signed) }
		}
		return s, arrow.IsInteger(t.ID())
	}
	return s, true
}

func decimalStorage(t arrow.DecimalType) (storage, bool) {
	logical := &format.DecimalType{Precision: t.GetPrecision(), Scale: t.GetScale()}
	readAs := decimalType(format.FixedLenByteArray, logical)
	if readAs == nil {
		return storage{}, false
	}
	return storage{format.FixedLenByteArray, logical, widthOf(readAs), func(dst, value []byte) {
		resizeInteger(dst, value, true)
		slices.Reverse(dst)
	}, readAs}, true
}

func signedValue(value []byte) int64 {
	var wide [8]byte
	resizeInteger(wide[:], value, true)
	return int64(binary.LittleEndian.Uint64(wide[:]))
}

// putTime stores x times factor in the 4 or 8 bytes of dst.
func putTime(dst []byte, x, factor int64) {
	if limit := math.MaxInt64 >> (64 - 8*len(dst)) / factor; x > limit || x < -limit {
		panic(refuse("write Arrow instead (--to arrow)", "a time is out of the range of Parquet's type"))
	}
	var wide [8]byte
	binary.LittleEndian.PutUint64(wide[:], uint64(x*factor))
	copy(dst, wide[:])
}

func secondsToMilliseconds(dst, value []byte) { putTime(dst, signedValue(value), 1000) }

func millisecondsToDays(dst, value []byte) {
	const day = 86_400_000
	x := signedValue(value)
	putTime(dst, x/day+min(0, max(-1, x%day)), 1) // rounded down
}

// element returns the column's entry in the schema. Every column may have nulls.
func (s *storage) element(field arrow.Field) format.SchemaElement {
	e := format.SchemaElement{Name: field.Name, Type: thrift.New(s.physical), RepetitionType: thrift.New(format.Optional)}
	if e.LogicalType.Value = s.logical; s.physical == format.FixedLenByteArray {
		e.TypeLength = thrift.New(int32(s.width))
	}
	// Older readers know only the converted types.
	switch l := s.logical.(type) {
	case nil:
		if name, _ := field.Metadata.GetValue(arrowtable.ExtensionKey); name == uuidExtension && e.TypeLength.V == 16 {
			e.LogicalType.Value = &format.UUIDType{}
		}
	case *format.StringType:
		e.ConvertedType.Set(deprecated.UTF8)
	case *format.DateType:
		e.ConvertedType.Set(deprecated.Date)
	case *format.DecimalType:
		e.ConvertedType, e.Precision, e.Scale = thrift.New(deprecated.Decimal), thrift.New(l.Precision), thrift.New(l.Scale)
	case *format.IntType:
		narrowest := deprecated.Uint8
		if l.IsSigned {
			narrowest = deprecated.Int8
		}
		e.ConvertedType.Set(narrowest + deprecated.ConvertedType(bits.TrailingZeros8(uint8(l.BitWidth)/8)))
	case *format.TimestampType:
		if unit := arrowUnit(l.Unit); unit == arrow.Millisecond {
			e.ConvertedType.Set(deprecated.TimestampMillis)
		} else if unit == arrow.Microsecond {
			e.ConvertedType.Set(deprecated.TimestampMicros)
		}
	}
	return e
}
