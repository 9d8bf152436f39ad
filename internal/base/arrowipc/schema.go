package arrowipc

import (
	"encoding/binary"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	flatbuffers "github.com/google/flatbuffers/go"
)

// A layout says where a message's flat lists of nodes and buffers hold each column.
type layout struct {
	columns               []place
	nodes, buffers, views int
	bigEndian             bool
	dictionaries          map[int64]*layout // each with one column, the values
}

// A place says where one array is in the lists of nodes and buffers. Each view array has a
// varying number of data buffers, so those of the views before it must be added to buffer.
type place struct {
	dataType            arrow.DataType
	node, buffer, views int
	dictionary          int64
	children            []place
	narrowDecimal       arrow.FixedWidthDataType // the integers that hold a decimal32 or decimal64
}

// decodeSchema checks a Schema table, and has the library decode it.
func decodeSchema(t table) (*arrow.Schema, *layout) {
	check := schemaCheck{budget: 4*len(t.Bytes) + 1<<16}
	if n := len(t.structs(1, 4)) / 4; n > MaxColumns {
		panic(refuse("if rows and columns are swapped, transpose the table",
			"the Arrow schema has %d columns, and the limit is %d", n, MaxColumns))
	}
	check.metadata(t, 2)
	t.each(1, func(field table) { check.field(field, 0) })

	reader, err := ipc.NewReaderFromMessageReader(oneMessage{schemaAsMessage(t, check.narrowDecimals)})
	if err != nil {
		panic(refuse("cast such columns to float64 or string",
			"the Arrow schema is damaged, or has a type that is not supported (%w)", err))
	}
	schema := reader.Schema()
	l := &layout{bigEndian: t.byte(0) != 0, dictionaries: map[int64]*layout{}}
	l.columns = make([]place, 0, schema.NumFields())
	t.each(1, func(field table) {
		l.columns = append(l.columns, l.add(schema.Field(len(l.columns)).Type, field))
	})
	return schema, l
}

// A schemaCheck bounds the work of decoding: tables and strings may be shared or
// form cycles, so a small schema could stand for an endless one.
type schemaCheck struct {
	budget         int
	narrowDecimals []flatbuffers.UOffsetT // where their bit widths are
}

func (c *schemaCheck) spend(bytes int) {
	if c.budget -= bytes; c.budget < 0 {
		panic(damaged("its schema repeats itself"))
	}
}

func (c *schemaCheck) metadata(t table, field int) {
	t.each(field, func(pair table) { c.spend(16 + len(pair.text(0)) + len(pair.text(1))) })
}

func (c *schemaCheck) field(field table, depth int) {
	if depth > maxDepth {
		panic(damaged("its types nest more than %d deep", maxDepth))
	}
	c.spend(32 + len(field.text(0)))
	c.metadata(field, 6)
	switch field.byte(2) {
	case timestampType:
		c.spend(len(field.mustTable(3).text(1)) / 8)
	case unionType:
		c.spend(len(field.mustTable(3).structs(1, 4)))
	case decimalType:
		if decimal := field.mustTable(3); narrowDecimal(field) != nil {
			c.narrowDecimals = append(c.narrowDecimals, decimal.Pos+decimal.offset(2))
		}
	}
	field.each(5, func(child table) { c.field(child, depth+1) })
}

// Members of the union Type in Schema.fbs.
const decimalType, timestampType, unionType = 7, 10, 14

// narrowDecimal returns the integers behind a decimal32 or decimal64, or nil.
// Those types are newer than the library, and are read as decimal128.
func narrowDecimal(field table) arrow.FixedWidthDataType {
	if field.byte(2) != decimalType {
		return nil
	}
	switch field.mustTable(3).int32(2) {
	case 32:
		return &arrow.Int32Type{}
	case 64:
		return &arrow.Int64Type{}
	}
	return nil
}

// schemaAsMessage puts a Message table before a Schema table, which may be a
// footer's: the library decodes schemas only from messages.
func schemaAsMessage(t table, narrowDecimals []flatbuffers.UOffsetT) *ipc.Message {
	prefix := []byte{
		16, 0, 0, 0, // where the Message is
		10, 0, 12, 0, 8, 0, 10, 0, 4, 0, 0, 0, // its vtable: version, header type, header
		12, 0, 0, 0, // back to the vtable
		0, 0, 0, 0, // on to the header
		byte(ipc.MetadataV5), 0, schemaMessage, 0, 0, 0, 0, 0,
	}
	binary.LittleEndian.PutUint32(prefix[20:], uint32(len(prefix)-20)+uint32(t.Pos))
	message := slices.Concat(prefix, t.Bytes)
	for _, bitWidth := range narrowDecimals {
		message[len(prefix)+int(bitWidth)] = 128
	}
	return ipc.NewMessage(memory.NewBufferBytes(message), memory.NewBufferBytes(nil))
}

type oneMessage struct{ message *ipc.Message }

func (m oneMessage) Message() (*ipc.Message, error) { return m.message, nil }
func (oneMessage) Retain()                          {}
func (oneMessage) Release()                         {}

// add gives an array, and then its children, the next nodes and buffers.
func (l *layout) add(dataType arrow.DataType, field table) place {
	p := place{dataType: dataType, node: l.nodes, buffer: l.buffers, views: l.views}
	l.nodes++
	switch t := dataType.(type) {
	case *arrow.NullType:
	case *arrow.DictionaryType:
		l.buffers += 2
		p.dictionary = field.mustTable(4).int64(0)
		values := &layout{bigEndian: l.bigEndian, dictionaries: l.dictionaries}
		values.columns = []place{values.add(t.ValueType, field)}
		other := l.dictionaries[p.dictionary]
		if other != nil && !arrow.TypeEqual(other.columns[0].dataType, t.ValueType) {
			panic(damaged("one dictionary has two types"))
		}
		l.dictionaries[p.dictionary] = values
	case arrow.BinaryViewDataType:
		l.buffers += 2
		l.views++
	case arrow.BinaryDataType:
		l.buffers += 3
	case arrow.FixedWidthDataType:
		l.buffers += 2
		checkParameters(t)
		p.narrowDecimal = narrowDecimal(field)
	case arrow.NestedType:
		for _, buffer := range t.Layout().Buffers {
			if buffer.Kind != arrow.KindAlwaysNull {
				l.buffers++
			}
		}
		fields := t.Fields()
		field.each(5, func(child table) {
			p.children = append(p.children, l.add(fields[len(p.children)].Type, child))
		})
		if len(p.children) != len(fields) {
			panic(damaged("a nested type lacks a child"))
		}
	default:
		panic(refuse("cast it to float64 or string",
			"the Arrow type %s is not supported", t))
	}
	return p
}

// checkParameters refuses sizes that would make using a value panic or hang.
func checkParameters(t arrow.FixedWidthDataType) {
	valid := t.BitWidth() > 0
	if decimal, ok := t.(arrow.DecimalType); ok {
		digits := int32(t.BitWidth() * 38 / 128)
		precision, scale := decimal.GetPrecision(), decimal.GetScale()
		valid = 0 < precision && precision <= digits && -digits <= scale && scale <= digits
	}
	if !valid {
		panic(damaged("the type %s is invalid", t))
	}
}

// FlatStruct returns the members of a struct that holds only numbers and times, or nil for any other type.
func FlatStruct(t arrow.DataType) (members []arrow.FixedWidthDataType) {
	record, ok := t.(*arrow.StructType)
	if !ok {
		return nil
	}
	for _, field := range record.Fields() {
		member, fixed := field.Type.(arrow.FixedWidthDataType)
		if !fixed || member.ID() == arrow.BOOL || member.ID() == arrow.DICTIONARY {
			return nil
		}
		members = append(members, member)
	}
	return members
}

// fitsDictionary reports whether dictionaries of such values are read.
func fitsDictionary(values arrow.DataType) bool {
	_, nested := values.(arrow.NestedType)
	return !nested || FlatStruct(values) != nil
}
