package npy

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/seekable"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/dense"
)

// Signature starts an NPY file.
const Signature = "\x93NUMPY"

const (
	maxHeaderSize = 4 << 20
	maxValueSize  = 64 << 20
)

var errObjects = errors.New("the array holds pickled Python objects, which are not read; " +
	"save numbers with X.astype(float), or a data frame with to_parquet")

// readHeader leaves storage at the first value.
func readHeader(storage dense.Storage) (*dense.Array, error) {
	var start [len(Signature) + 2]byte
	if err := storage.ReadFull(start[:]); err != nil {
		return nil, err
	}
	version := start[len(Signature)]
	if string(start[:len(Signature)]) != Signature {
		return nil, dense.Damaged(formats.NPY, "an array does not start as NPY does")
	} else if version < 1 || version > 3 {
		return nil, fmt.Errorf("this is NPY of version %d, and only 1 to 3 are read; "+
			"save the array again with numpy.save", version)
	}
	var length [4]byte
	if err := storage.ReadFull(length[:2*min(version, 2)]); err != nil {
		return nil, err
	}
	size := binary.LittleEndian.Uint32(length[:])
	if size > maxHeaderSize {
		return nil, dense.Damaged(formats.NPY, fmt.Sprintf("the header claims more than %d MiB", maxHeaderSize>>20))
	}
	text, err := seekable.ReadGrowing(storage.Data, nil, int(size))
	if err != nil {
		return nil, storage.Explain(err)
	}
	if version < 3 {
		text, _ = charmap.ISO8859_1.NewDecoder().Bytes(text) // Every byte is a character.
	}
	if array := describe(parseLiteral(string(text))); array != nil {
		return array, nil
	}
	return nil, dense.Damaged(formats.NPY, "the header cannot be parsed")
}

// describe returns nil if the header is malformed.
func describe(header any) *dense.Array {
	entries, _ := header.(map[string]any)
	shape, hasShape := integers(entries["shape"])
	columnMajor, hasOrder := entries["fortran_order"].(bool)
	if !hasShape || !hasOrder {
		return nil
	}
	a := &dense.Array{Shape: shape, ColumnMajor: columnMajor}
	switch descr := entries["descr"].(type) {
	case string:
		d, ok := parseType(descr)
		if !ok {
			return nil
		}
		a.Type, a.Complex, a.Class, a.Unreadable = d.Type, d.code == 'c', d.class(), d.unreadable
		if a.Complex {
			a.Type.Size /= 2
		}
	case []any:
		if a.Fields, a.RecordSize, a.Unreadable = parseRecord(descr); len(a.Fields) == 0 || a.RecordSize == 0 {
			return nil
		}
	default:
		return nil
	}
	return a
}

func integers(value any) (lengths []int, ok bool) {
	items, ok := value.([]any)
	for _, item := range items {
		n, isInteger := item.(int)
		lengths, ok = append(lengths, n), ok && isInteger
	}
	return lengths, ok
}

// A dataType is one of NumPy's types without fields.
type dataType struct {
	dense.Type
	code       byte
	unreadable error
}

// class names the types that are not numbers.
func (d dataType) class() string {
	return map[byte]string{
		'O': "objects", 'S': dense.Text, 'U': dense.Text, 'M': "dates", 'm': "durations", 'V': "bytes",
	}[d.code]
}

// parseType reads a type such as "<f8", "|S5" or "<M8[ns]".
func parseType(text string) (d dataType, ok bool) {
	if len(text) < 2 || !strings.Contains("<>|", text[:1]) {
		return d, false
	}
	if d.code, d.BigEndian = text[1], text[0] == '>'; d.code == 'O' {
		d.unreadable = errObjects
		return d, true
	}
	digits, unit, _ := strings.Cut(strings.TrimSuffix(text[2:], "]"), "[")
	size, err := strconv.Atoi(digits)
	if d.Size = size; err != nil || size < 0 || size > maxValueSize {
		return d, false
	}
	switch isWord := slices.Contains([]int{1, 2, 4, 8}, size); {
	case d.code == 'b' && size == 1:
		d.Kind = dense.Bool
	case d.code == 'i' && isWord:
		d.Kind = dense.Int
	case d.code == 'u' && isWord:
		d.Kind = dense.Uint
	case d.code == 'f' && isWord && size > 1, d.code == 'c' && (size == 8 || size == 16):
		d.Kind = dense.Float
	case d.code == 'f' && size > 8, d.code == 'c' && size > 16:
		// The header is the same for x86's 80 bits, ARM's 128 bits and POWER's pair of doubles.
		d.unreadable = errors.New("long double cannot be read, since its bits depend on the machine that wrote it; " +
			"save X.astype(float) or X.astype(complex)")
	case d.code == 'S':
		d.Kind = dense.Bytes
	case d.code == 'U':
		d.Kind, d.Size = dense.UTF32, 4*size
	case (d.code == 'M' || d.code == 'm') && size == 8:
		if d.Kind, d.AppendTicks = dense.Ticks, ticksFormat(d.code == 'M', unit); d.AppendTicks == nil {
			d.unreadable = fmt.Errorf(`times in the unit %q cannot be read; convert them with astype("%c8[ns]")`,
				unit, d.code)
		}
	case d.code == 'V':
		d.unreadable = fmt.Errorf("the type %s, of raw bytes, cannot be read; save numbers instead", text)
	default:
		return d, false
	}
	return d, true
}

var errNested = errors.New("the field is nested, and cannot be read; flatten it with " +
	"numpy.lib.recfunctions.structured_to_unstructured, or leave it out by naming the features with --fields")

var errComplexField = errors.New("a complex field of a record cannot be read; " +
	"save the numbers as a plain array, or leave the field out by naming the features with --fields")

// parseRecord reads a list of (name, type) or (name, type, shape). It returns no fields if that is malformed.
func parseRecord(items []any) (fields []dense.Field, size int, unreadable error) {
	for _, item := range items {
		parts, _ := item.([]any)
		if len(parts) < 2 {
			return nil, 0, nil
		}
		if titled, ok := parts[0].([]any); ok && len(titled) == 2 {
			parts[0] = titled[1]
		}
		name, ok := parts[0].(string)
		var d dataType
		if text, isFlat := parts[1].(string); isFlat {
			d, isFlat = parseType(text)
			if ok = ok && isFlat; d.code == 'c' {
				d.unreadable = errComplexField
			}
		} else {
			inner, _ := parts[1].([]any)
			nested, nestedSize, err := parseRecord(inner)
			d.Size, d.unreadable, ok = nestedSize, cmp.Or(err, errNested), ok && nested != nil
		}
		if errors.Is(d.unreadable, errObjects) { // One such field makes NumPy pickle the whole array.
			unreadable = errObjects
		}
		bytes := int64(d.Size)
		if len(parts) > 2 {
			shape, hasShape := integers(parts[2])
			bytes, ok = (&dense.Array{Shape: shape, Type: d.Type}).Bytes(), ok && hasShape
			if bytes != int64(d.Size) {
				d.unreadable = errNested
			}
		}
		if !ok || bytes > int64(1<<30-size) {
			return nil, 0, nil
		}
		if isPadding := name == "" && d.code == 'V'; !isPadding {
			fields = append(fields, dense.Field{Name: name, Offset: size, Type: d.Type, Unreadable: d.unreadable})
		}
		size += int(bytes)
	}
	if unreadable != nil {
		size = max(size, 1) // Objects have no size here.
	}
	return fields, size, unreadable
}
