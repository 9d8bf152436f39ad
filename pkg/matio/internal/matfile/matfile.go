// Package matfile reads MATLAB's MAT files of level 5, which save writes with -v6 and -v7.
// The format is a list of tagged elements, each a variable that may be compressed with zlib.
//
// The parser is our own so that it can list the variables without loading them, and stream one.
package matfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"strings"

	"github.com/klauspost/compress/zlib"

	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/dense"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

const (
	headerSize, tagSize = 128, 8
	maxVariables        = 100_000
	withoutCompression  = "save it with -v6"
)

// A file is an open MAT file.
type file struct {
	data  *io.SectionReader
	order binary.ByteOrder
}

// Open chooses a variable of a MAT file.
func Open(in *input.Input, opts table.Options) (table.Source, error) {
	if strings.HasPrefix(string(in.Head), "MATLAB 7") {
		return nil, input.Unsupported("a MAT file of -v7.3",
			`convert it in MATLAB: S = load(FILE); save("data.mat", "-struct", "S", "-v7")`)
	}
	data, err := in.RandomAccess("MAT")
	if err != nil {
		return nil, err
	}
	f := &file{data: data}
	if err := f.readHeader(); err != nil {
		return nil, err
	}
	arrays, starts, err := f.list()
	if err != nil {
		return nil, err
	}
	chosen, notes, err := dense.Choose(arrays, opts.Table)
	if err != nil {
		return nil, err
	}
	v, err := f.valuesAt(starts[chosen])
	if err == nil && v.array.Complex {
		err = f.joinImaginary(v, starts[chosen])
	}
	if err != nil {
		return nil, err
	}
	return dense.Open(&v.array, v.Storage, opts, notes)
}

func (f *file) readHeader() error {
	var header [headerSize]byte
	if err := (dense.Storage{Format: formats.MAT, Data: f.data}).ReadFull(header[:]); err != nil {
		return err
	}
	switch versionAndOrder := string(header[headerSize-4:]); versionAndOrder {
	case "\x00\x01IM":
		f.order = binary.LittleEndian
	case "\x01\x00MI":
		f.order = binary.BigEndian
	default:
		return damaged("the header has no known version")
	}
	return nil
}

// list returns the variables, and where each starts.
func (f *file) list() (arrays []*dense.Array, starts []int64, err error) {
	for start, count := int64(headerSize), 0; start < f.data.Size(); count++ {
		if count == maxVariables {
			return nil, nil, errors.New("the MAT file has too many variables; save the matrix in a file of its own")
		}
		v, end, err := f.variableAt(start)
		if err != nil {
			return nil, nil, err
		}
		// The contents of objects are in a variable without a name.
		if array := v.array; array.Name != "" {
			arrays, starts = append(arrays, &array), append(starts, start)
		}
		start = end
	}
	return arrays, starts, nil
}

// valuesAt reads the variable at start as far as its first value.
func (f *file) valuesAt(start int64) (*variable, error) {
	v, _, err := f.variableAt(start)
	if err == nil {
		err = v.seekValues()
	}
	if err == nil {
		err = dense.CheckUnpackedSize(&v.array, f.data.Size(), withoutCompression)
	}
	return v, err
}

// variableAt reads the variable at start as far as its name, and returns where it ends.
func (f *file) variableAt(start int64) (v *variable, end int64, err error) {
	v = &variable{order: f.order}
	v.Storage = dense.Storage{Format: formats.MAT, Data: io.NewSectionReader(f.data, start, tagSize), Padding: tagSize - 1}
	outer, err := v.readTag()
	if end = start + tagSize + outer.size; err != nil {
		return nil, 0, err
	} else if end > f.data.Size() {
		return nil, 0, dense.CutShort(formats.MAT)
	}
	v.Data = io.NewSectionReader(f.data, start+tagSize, outer.size)
	if outer.code == miCompressed {
		unpacked, err := zlib.NewReader(bufio.NewReaderSize(v.Data, 32<<10))
		if err != nil {
			return nil, 0, damaged(err.Error())
		}
		v.Data = dense.Unpacked(formats.MAT, unpacked)
		if outer, err = v.readTag(); err != nil {
			return nil, 0, err
		}
	}
	if outer.code != miMatrix {
		return nil, 0, damaged("an element is not a variable")
	}
	return v, end, v.readDescription()
}

func damaged(cause string) error { return dense.Damaged(formats.MAT, cause) }
