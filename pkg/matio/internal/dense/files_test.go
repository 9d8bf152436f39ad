package dense_test

import (
	"archive/zip"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"strings"
)

// These functions make files by the formats' specifications, so that the tests run without Python.
// They write to memory, which cannot fail.

var little, big = binary.LittleEndian, binary.BigEndian

func pack(order binary.ByteOrder, values ...any) string {
	var data []byte
	for _, v := range values {
		if text, ok := v.(string); ok {
			v = []byte(text)
		}
		data, _ = binary.Append(data, order, v)
	}
	return string(data)
}

func npyFile(descr, shape string, fortran bool, values ...any) string {
	order := map[bool]string{false: "False", true: "True"}[fortran]
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': (%s), }\n", descr, order, shape)
	return pack(little, "\x93NUMPY\x01\x00", uint16(len(header)), header) + pack(little, values...)
}

// zipFile takes names and contents in turn.
func zipFile(members ...string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for i := 0; i < len(members); i += 2 {
		member, _ := archive.Create(members[i])
		_, _ = member.Write([]byte(members[i+1]))
	}
	_ = archive.Close()
	return out.String()
}

// The types of element, the classes and the flag that the tests use.
const (
	miInt8, miUint8, miInt16, miInt32, miUint32, miSingle, miDouble = 1, 2, 3, 5, 6, 7, 9
	mxCell, mxChar, mxSparse, mxDouble, mxSingle, mxOpaque          = 1, 4, 5, 6, 7, 17
	isComplex                                                       = 0x800
)

// A matWriter makes the parts of a MAT file in one byte order.
type matWriter struct{ binary.ByteOrder }

func (w matWriter) file(variables ...string) string {
	return fmt.Sprintf("%-124s", "MATLAB 5.0 MAT-file") + pack(w, uint16(0x100), uint16('M'<<8|'I')) + strings.Join(variables, "")
}

func (w matWriter) element(code uint32, values ...any) string {
	data := pack(w, values...)
	if 0 < len(data) && len(data) <= 4 {
		return pack(w, uint32(len(data))<<16|code, data, make([]byte, 4-len(data)))
	}
	return pack(w, code, uint32(len(data)), data, make([]byte, -len(data)&7))
}

func (w matWriter) variable(name string, flags uint32, rows, columns int32, parts ...string) string {
	return w.element(14, w.element(miUint32, flags, uint32(0)), w.element(miInt32, rows, columns),
		w.element(miInt8, name), strings.Join(parts, ""))
}

func (w matWriter) compressed(variable string) string {
	var out bytes.Buffer
	z := zlib.NewWriter(&out)
	_, _ = z.Write([]byte(variable))
	_ = z.Close()
	return pack(w, uint32(15), uint32(out.Len()), out.String())
}

var (
	mat    = matWriter{little}
	six    = []float64{1, 2, 3, 4, 5, 6}
	plain  = npyFile("'<f8'", "2, 3", false, six)
	matrix = mat.variable("X", mxDouble, 2, 3, mat.element(miDouble, six))
	waves  = mat.variable("Z", mxDouble|isComplex, 1, 3, mat.element(miUint8, []byte{1, 2, 3}), mat.element(miDouble, six[3:]))
	record = npyFile("[('day', '<M8[D]'), ('site', '<U2'), ('', '|V3'), ('ok', '|b1'), ('a', '<f4'), ('id', '<u8')]", "2,", false,
		int64(19783), []rune("é\x00"), "...", true, float32(0.5), uint64(1<<64-1),
		int64(-1<<63), []rune("ab"), "...", false, float32(-2), uint64(7))
)
