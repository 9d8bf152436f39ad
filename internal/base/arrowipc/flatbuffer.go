package arrowipc

import (
	"encoding/binary"
	"slices"

	flatbuffers "github.com/google/flatbuffers/go"
)

// A table is a FlatBuffers table, whose fields go by their position in Arrow's
// Schema.fbs, Message.fbs and File.fbs. The library's accessors are internal to it.
type table struct{ flatbuffers.Table }

func rootTable(data []byte) table {
	return table{flatbuffers.Table{Bytes: slices.Clip(data), Pos: flatbuffers.GetUOffsetT(data)}}
}

func slot(field int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*field) }

func (t table) offset(field int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(slot(field)))
}

func (t table) byte(field int) byte   { return t.GetByteSlot(slot(field), 0) }
func (t table) int32(field int) int32 { return t.GetInt32Slot(slot(field), 0) }
func (t table) int64(field int) int64 { return t.GetInt64Slot(slot(field), 0) }

func (t table) follow(position flatbuffers.UOffsetT) table {
	return table{flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(position)}}
}

func (t table) table(field int) (table, bool) {
	offset := t.offset(field)
	if offset == 0 {
		return table{}, false
	}
	return t.follow(t.Pos + offset), true
}

func (t table) mustTable(field int) table {
	child, ok := t.table(field)
	if !ok {
		panic(damaged("part of its metadata is missing"))
	}
	return child
}

// structs returns the bytes of a vector with elements of the given size.
func (t table) structs(field, size int) []byte {
	offset := t.offset(field)
	if offset == 0 {
		return nil
	}
	start := int(t.Vector(offset))
	return slices.Clip(t.Bytes[start : start+size*t.VectorLen(offset)])
}

func (t table) text(field int) []byte { return t.structs(field, 1) }

// each visits a vector of tables.
func (t table) each(field int, visit func(table)) {
	for i := range len(t.structs(field, 4)) / 4 {
		visit(t.follow(t.Vector(t.offset(field)) + flatbuffers.UOffsetT(4*i)))
	}
}

// int64At returns the i-th 8-byte integer of data.
func int64At(data []byte, i int) int64 { return int64(binary.LittleEndian.Uint64(data[8*i:])) }
