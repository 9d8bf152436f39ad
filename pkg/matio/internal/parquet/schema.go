package parquet

import (
	"bytes"
	"encoding/base64"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	arrowtable "github.com/tylerkit/tylerkit/pkg/matio/internal/arrow"
)

const (
	// arrowSchemaKey holds the Arrow schema, with what Parquet's types cannot say.
	arrowSchemaKey = "ARROW:schema"
	uuidExtension  = "arrow.uuid"

	// The most digits of Arrow's two kinds of decimals.
	decimal128Digits, decimal256Digits = 38, 76
)

// A columnType says how a top-level column is stored, and what it is read as.
type columnType struct {
	leaf     int // the index of its chunk in a row group
	physical format.Type
	width    int // of a stored value, or 0 if that varies; a boolean counts as a byte
	optional bool
	values   arrow.DataType // nil if the column cannot be read
	name     string         // of a type that cannot be read
	// categories is set if the column has a dictionary type in Arrow.
	categories bool
}

// readSchema returns the file's schema in Arrow's terms, the type of each column, and the number of leaves.
func readSchema(f *footer) (_ *arrow.Schema, types []columnType, leaves int) {
	if len(f.Schema) == 0 {
		panic(damaged("it has no schema"))
	}
	var fields []arrow.Field
	for rest := f.Schema[1:]; len(rest) > 0; {
		e := &rest[0]
		field, t := arrow.Field{Name: e.Name}, columnType{leaf: leaves}
		if field.Type = nestedType(e); field.Type == nil {
			t = leafType(e, leaves)
			if field.Type = t.values; t.values == nil {
				field.Type = arrow.PrimitiveTypes.Float64 // so that --fields can drop it
			} else if _, uuid := e.LogicalType.Value.(*format.UUIDType); uuid {
				field.Metadata = arrow.NewMetadata([]string{arrowtable.ExtensionKey}, []string{uuidExtension})
			}
		}
		elements, itsLeaves := subtreeSize(rest)
		fields, types, rest, leaves = append(fields, field), append(types, t), rest[elements:], leaves+itsLeaves
	}
	if len(fields) != int(f.Schema[0].NumChildren.V) {
		panic(damaged("its schema does not add up"))
	} else if len(fields) > arrowipc.MaxColumns {
		panic(refuse("if rows and columns are swapped, transpose the table",
			"the Parquet schema has %d columns, and the limit is %d", len(fields), arrowipc.MaxColumns))
	}
	var keys, values []string
	for _, pair := range f.Metadata {
		if pair.Key == arrowSchemaKey {
			restoreArrowTypes(fields, types, decodeArrowSchema(pair.Value))
		} else {
			keys, values = append(keys, pair.Key), append(values, pair.Value)
		}
	}
	metadata := arrow.NewMetadata(keys, values)
	return arrow.NewSchema(fields, &metadata), types, leaves
}

func isGroup(e *format.SchemaElement) bool { return e.NumChildren.V > 0 || !e.Type.Valid }

// subtreeSize returns how many elements and leaves the first column has. Elements are listed depth first.
func subtreeSize(elements []format.SchemaElement) (size, leaves int) {
	for pending := 1; pending > 0; size++ {
		if size == len(elements) || elements[size].NumChildren.V < 0 {
			panic(damaged("its schema does not add up"))
		}
		if pending += int(elements[size].NumChildren.V) - 1; !isGroup(&elements[size]) {
			leaves++
		}
	}
	return size, leaves
}

// nestedType returns nil for a flat column, and else a type that serves only to name its kind.
func nestedType(e *format.SchemaElement) arrow.DataType {
	switch _, isList := e.LogicalType.Value.(*format.ListType); {
	case isList, e.RepetitionType.V == format.Repeated, isGroup(e) && e.ConvertedType.V == deprecated.List:
		return arrow.ListOf(arrow.Null)
	case !isGroup(e):
		return nil
	case e.ConvertedType.V == deprecated.Map, e.ConvertedType.V == deprecated.MapKeyValue:
		return arrow.MapOf(arrow.BinaryTypes.String, arrow.Null)
	}
	return arrow.StructOf()
}

func leafType(e *format.SchemaElement, leaf int) columnType {
	t := columnType{leaf: leaf, physical: e.Type.V, optional: e.RepetitionType.V == format.Optional}
	var plain arrow.DataType
	switch t.physical {
	case format.Boolean:
		t.width, plain = 1, arrow.FixedWidthTypes.Boolean
	case format.Int32:
		t.width, plain = 4, arrow.PrimitiveTypes.Int32
	case format.Int64:
		t.width, plain = 8, arrow.PrimitiveTypes.Int64
	case format.Int96:
		t.width, plain = 12, &arrow.TimestampType{Unit: arrow.Nanosecond}
	case format.Float:
		t.width, plain = 4, arrow.PrimitiveTypes.Float32
	case format.Double:
		t.width, plain = 8, arrow.PrimitiveTypes.Float64
	case format.ByteArray:
		plain = arrow.BinaryTypes.Binary
	case format.FixedLenByteArray:
		if t.width = int(e.TypeLength.V); t.width > 0 {
			plain = &arrow.FixedSizeBinaryType{ByteWidth: t.width}
		}
	}
	if plain == nil || e.RepetitionType.V != format.Required && !t.optional {
		panic(damaged("a column has an invalid type"))
	}
	logical := e.LogicalType.Value
	if logical == nil && e.ConvertedType.Valid {
		logical = fromConvertedType(e)
	}
	if t.values = annotatedType(t, logical, plain); t.values == nil {
		t.name = logical.String() + " in " + t.physical.String()
	}
	return t
}

// fromConvertedType returns the logical type that the older kind of annotation stands for, or nil.
func fromConvertedType(e *format.SchemaElement) format.LogicalTypeValue {
	millis, micros := parquetUnit(arrow.Millisecond), parquetUnit(arrow.Microsecond)
	switch c := e.ConvertedType.V; c {
	case deprecated.UTF8, deprecated.Enum, deprecated.Json:
		return &format.StringType{}
	case deprecated.Decimal:
		return &format.DecimalType{Scale: e.Scale.V, Precision: e.Precision.V}
	case deprecated.Date:
		return &format.DateType{}
	case deprecated.TimeMillis:
		return &format.TimeType{Unit: millis}
	case deprecated.TimeMicros:
		return &format.TimeType{Unit: micros}
	case deprecated.TimestampMillis:
		return &format.TimestampType{IsAdjustedToUTC: true, Unit: millis}
	case deprecated.TimestampMicros:
		return &format.TimestampType{IsAdjustedToUTC: true, Unit: micros}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &format.IntType{BitWidth: 8 << (c - deprecated.Uint8)}
	case deprecated.Int8, deprecated.Int16, deprecated.Int32, deprecated.Int64:
		return &format.IntType{BitWidth: 8 << (c - deprecated.Int8), IsSigned: true}
	}
	return nil
}

// annotatedType returns the Arrow type of a logical type, or nil if that cannot be stored as t is.
func annotatedType(t columnType, logical format.LogicalTypeValue, plain arrow.DataType) arrow.DataType {
	storedAs := func(physical format.Type, dataType arrow.DataType) arrow.DataType {
		if t.physical != physical {
			return nil
		}
		return dataType
	}
	switch l := logical.(type) {
	case *format.StringType, *format.EnumType, *format.JsonType:
		return storedAs(format.ByteArray, arrow.BinaryTypes.String)
	case *format.NullType:
		return arrow.Null
	case *format.DateType:
		return storedAs(format.Int32, arrow.FixedWidthTypes.Date32)
	case *format.Float16Type:
		if t.width != 2 {
			return nil
		}
		return arrow.FixedWidthTypes.Float16
	case *format.IntType:
		if l.BitWidth == 64 {
			return storedAs(format.Int64, integerType(*l))
		}
		return storedAs(format.Int32, integerType(*l))
	case *format.DecimalType:
		return decimalType(t.physical, l)
	case *format.TimestampType:
		if l.Unit.Value == nil {
			return nil
		}
		stamp := &arrow.TimestampType{Unit: arrowUnit(l.Unit)}
		if l.IsAdjustedToUTC {
			stamp.TimeZone = "UTC"
		}
		return storedAs(format.Int64, stamp)
	case *format.TimeType:
		if l.Unit.Value == nil {
			return nil
		} else if unit := arrowUnit(l.Unit); unit != arrow.Millisecond {
			return storedAs(format.Int64, &arrow.Time64Type{Unit: unit})
		}
		return storedAs(format.Int32, arrow.FixedWidthTypes.Time32ms)
	}
	return plain
}

func integerType(t format.IntType) arrow.DataType {
	p := &arrow.PrimitiveTypes
	for _, integer := range []arrow.DataType{p.Int8, p.Int16, p.Int32, p.Int64, p.Uint8, p.Uint16, p.Uint32, p.Uint64} {
		if 8*widthOf(integer) == int(t.BitWidth) && arrow.IsSignedInteger(integer.ID()) == t.IsSigned {
			return integer
		}
	}
	return nil
}

func decimalType(physical format.Type, d *format.DecimalType) arrow.DataType {
	switch {
	case physical != format.Int32 && physical != format.Int64 && physical < format.ByteArray,
		d.Precision < 1 || d.Precision > decimal256Digits || d.Scale < 0 || d.Scale > d.Precision:
		return nil
	case d.Precision <= decimal128Digits:
		return &arrow.Decimal128Type{Precision: d.Precision, Scale: d.Scale}
	}
	return &arrow.Decimal256Type{Precision: d.Precision, Scale: d.Scale}
}

func arrowUnit(unit format.TimeUnit) arrow.TimeUnit {
	switch unit.Value.Duration() {
	case time.Millisecond:
		return arrow.Millisecond
	case time.Microsecond:
		return arrow.Microsecond
	}
	return arrow.Nanosecond
}

// parquetUnit returns milliseconds for seconds, which Parquet lacks.
func parquetUnit(unit arrow.TimeUnit) format.TimeUnit {
	switch unit {
	case arrow.Nanosecond:
		return format.TimeUnit{Value: &format.NanoSeconds{}}
	case arrow.Microsecond:
		return format.TimeUnit{Value: &format.MicroSeconds{}}
	}
	return format.TimeUnit{Value: &format.MilliSeconds{}}
}

// widthOf returns the Width of values of a type that is neither nested nor a dictionary.
func widthOf(t arrow.DataType) int {
	switch t := t.(type) {
	case arrow.BinaryDataType:
		return 0
	case arrow.FixedWidthDataType:
		return max(1, t.BitWidth()/8)
	}
	return 1
}

func decodeArrowSchema(text string) *arrow.Schema {
	if message, err := base64.StdEncoding.DecodeString(text); err == nil && !arrowipc.IsFile(message) {
		if r, err := arrowipc.NewReader(bytes.NewReader(message)); err == nil {
			return r.Schema()
		}
	}
	panic(refuse("write it again, after casting columns of rare types such as polars' Int128",
		"the Arrow schema in the Parquet data is damaged, or has a type that is not supported"))
}

// restoreArrowTypes adds what the writer's Arrow schema knows: time zones, durations, dictionaries and extension
// types. A program may have copied that schema to another table, so it counts only where name and type fit.
func restoreArrowTypes(fields []arrow.Field, types []columnType, original *arrow.Schema) {
	byName := make(map[string][]arrow.Field, len(fields))
	for _, field := range original.Fields() {
		byName[field.Name] = append(byName[field.Name], field)
	}
	for i := range fields {
		field, t, namesakes := &fields[i], &types[i], byName[fields[i].Name]
		if len(namesakes) == 0 {
			continue
		}
		was := namesakes[0]
		if byName[field.Name] = namesakes[1:]; t.values == nil {
			continue
		}
		dictionary, _ := was.Type.(*arrow.DictionaryType)
		if dictionary != nil {
			was.Type = dictionary.ValueType
		}
		restored := restoredType(t.values, was.Type)
		if restored == nil {
			continue
		}
		if t.values, field.Type = restored, restored; was.Metadata.Len() > 0 {
			field.Metadata = was.Metadata
		}
		if t.categories = dictionary != nil && restored != arrow.Null; t.categories {
			field.Type = &arrow.DictionaryType{IndexType: dictionary.IndexType, ValueType: restored, Ordered: dictionary.Ordered}
		}
	}
}

// restoredType returns the type of a column that was written from original, or nil if it cannot have been.
func restoredType(stored, original arrow.DataType) arrow.DataType {
	switch s := stored.(type) {
	case *arrow.TimestampType:
		if o, ok := original.(*arrow.TimestampType); ok && o.TimeZone != "" {
			return &arrow.TimestampType{Unit: s.Unit, TimeZone: o.TimeZone}
		} else if ok {
			return stored
		}
	case *arrow.Int64Type:
		if original.ID() == arrow.DURATION {
			return original
		}
	case arrow.BinaryDataType:
		if o, ok := original.(arrow.BinaryDataType); ok && o.IsUtf8() == s.IsUtf8() {
			return original
		}
	}
	if arrow.TypeEqual(stored, original) {
		return stored
	}
	return nil
}
