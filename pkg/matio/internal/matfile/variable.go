package matfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/dense"
)

// The types of element and the classes of array, as the format's specification names them.
const (
	miMatrix, miCompressed = 14, 15

	mxCell, mxStruct, mxChar, mxSparse = 1, 2, 4, 5
	mxDouble, mxUint64                 = 6, 15 // the first and last of the numeric classes
	mxFunction, mxOpaque               = 16, 17

	complexFlag = 0x800
)

// valueTypes are the types of element that hold numbers. Any class may be stored in any of them.
var valueTypes = [...]dense.Type{
	1: {Kind: dense.Int, Size: 1}, 2: {Kind: dense.Uint, Size: 1},
	3: {Kind: dense.Int, Size: 2}, 4: {Kind: dense.Uint, Size: 2},
	5: {Kind: dense.Int, Size: 4}, 6: {Kind: dense.Uint, Size: 4},
	7: {Kind: dense.Float, Size: 4}, 9: {Kind: dense.Float, Size: 8},
	12: {Kind: dense.Int, Size: 8}, 13: {Kind: dense.Uint, Size: 8},
}

// A variable reads the elements of one array, in order.
type variable struct {
	dense.Storage
	order binary.ByteOrder
	array dense.Array
	// stored is the number of bytes from the first value to the next element.
	stored int64
}

// A tag starts an element.
type tag struct {
	code  uint32
	size  int64
	small []byte // the data, if they are in the tag itself
}

func (v *variable) readTag() (tag, error) {
	var raw [tagSize]byte
	if err := v.ReadFull(raw[:]); err != nil {
		return tag{}, err
	}
	first := v.order.Uint32(raw[:])
	switch size := first >> 16; {
	case size > 4:
		return tag{}, damaged("a small element claims more than 4 bytes")
	case size > 0:
		return tag{code: first & 0xffff, size: int64(size), small: raw[4:][:size]}, nil
	}
	return tag{code: first, size: int64(v.order.Uint32(raw[4:]))}, nil
}

// readShort returns the data of an element that holds flags, dimensions or a name.
func (v *variable) readShort() ([]byte, error) {
	const maxSize = 4096
	t, err := v.readTag()
	if err != nil || t.small != nil {
		return t.small, err
	}
	if t.size > maxSize {
		return nil, damaged("a name or a shape is too long")
	}
	data := make([]byte, padded(t.size))
	return data[:t.size], v.ReadFull(data)
}

// padded returns the room that an element's data take.
func padded(size int64) int64 { return (size + tagSize - 1) &^ (tagSize - 1) }

// readDescription reads the flags, the dimensions and the name.
func (v *variable) readDescription() (err error) {
	var parts [3][]byte
	for i := range parts {
		if parts[i], err = v.readShort(); err != nil {
			return err
		}
	}
	if len(parts[0]) < 4 {
		return damaged("a variable has no class")
	}
	a, flags := &v.array, v.order.Uint32(parts[0])
	class := flags & 0xff
	if class == mxOpaque { // It has a name, a type system and a class name, and no dimensions.
		className, err := v.readShort()
		a.Name = printable(parts[1])
		v.refuse(class, printable(className))
		return err
	}
	a.Name, a.ColumnMajor, a.Complex = printable(parts[2]), true, flags&complexFlag != 0
	for dimensions := parts[1]; len(dimensions) >= 4; dimensions = dimensions[4:] {
		n := int32(v.order.Uint32(dimensions))
		if a.Shape = append(a.Shape, int(n)); n < 0 {
			return damaged("a dimension is negative")
		}
	}
	if class < mxDouble || class > mxUint64 {
		v.refuse(class, "object")
	}
	return nil
}

func printable(name []byte) string {
	return strings.TrimFunc(strings.ToValidUTF8(string(name), "?"), unicode.IsControl)
}

// refuse marks a variable as one that cannot be read, and says how to make a matrix of it.
func (v *variable) refuse(class uint32, className string) {
	a, conversion := &v.array, "double(%s)"
	switch {
	case class == mxCell:
		className, conversion = "cell array", "cell2mat(%s)"
	case class == mxStruct:
		className, conversion = "struct", "%s.FIELD"
	case class == mxChar:
		className, conversion = dense.Text, "str2num(%s)"
	case class == mxSparse:
		className, conversion = "sparse matrix", "full(%s)"
	case class == mxFunction:
		className = "function handle"
	case className == "table", className == "timetable":
		conversion = "%s.Variables"
	}
	if class != mxSparse { // A sparse matrix still counts when the only matrix is looked for.
		a.Class = className
	}
	a.Unreadable = fmt.Errorf(`a variable of the kind %q cannot be read; convert it in MATLAB: X = %s; save("data.mat", "X")`,
		className, fmt.Sprintf(conversion, a.Name))
}

// seekValues goes on to the first value, whose type only its own tag gives.
func (v *variable) seekValues() error {
	t, err := v.readTag()
	if err != nil {
		return err
	}
	if t.code >= uint32(len(valueTypes)) || valueTypes[t.code].Size == 0 {
		return damaged("the values are of an unknown type")
	}
	v.array.Type = valueTypes[t.code]
	v.array.Type.BigEndian = v.order == binary.BigEndian
	if t.size != (&dense.Array{Shape: v.array.Shape, Type: v.array.Type}).Bytes() {
		return damaged("the number of values does not fit the shape")
	}
	if v.stored = padded(t.size); t.small != nil {
		v.Data, v.stored = io.MultiReader(bytes.NewReader(t.small), v.Data), t.size
	}
	return nil
}
