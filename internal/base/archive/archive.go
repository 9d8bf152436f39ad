// Package archive is the container of every stored file: saved models, and the
// states and sums of a fit over shards. It is an Arrow IPC file, which any Arrow
// library opens. Each row is a named part, and the file has a kind, a version and a checksum.
package archive

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"
)

// A Format is a kind of file, and the version of it that this build writes.
// That version and all earlier ones are read.
type Format struct {
	Kind    string
	Version int
}

const (
	kindKey, versionKey = "tylerkit.kind", "tylerkit.version"
	checksumPart        = "checksum"
)

// HeadSize is how much of a file Recognize needs.
const HeadSize = 2048

// Recognize reports whether a file that starts with head is an archive.
func Recognize(head []byte) bool {
	return bytes.HasPrefix(head, []byte("ARROW1")) && bytes.Contains(head, []byte(kindKey))
}

func (f Format) schema() *arrow.Schema {
	metadata := arrow.NewMetadata([]string{kindKey, versionKey}, []string{f.Kind, strconv.Itoa(f.Version)})
	return arrow.NewSchema([]arrow.Field{
		{Name: "section", Type: arrow.PrimitiveTypes.Int32},
		{Name: "part", Type: arrow.BinaryTypes.String},
		{Name: "text", Type: arrow.ListOf(arrow.BinaryTypes.String)},
		{Name: "values", Type: arrow.ListOf(arrow.PrimitiveTypes.Float64)},
	}, &metadata)
}

// Damaged returns the error for a file of this format whose contents are invalid.
func (f Format) Damaged(cause error) error {
	return fmt.Errorf("the %s is damaged (%w); copy it again, or make it anew", f.Kind, cause)
}

// A Part is one row of the file.
type Part struct {
	Text   []string
	Values []float64
}

// checksum is the CRC-32 of the rows so far.
type checksum uint32

func (c *checksum) add(section int32, name string, part Part) {
	head := binary.LittleEndian.AppendUint32(nil, uint32(section))
	head = binary.LittleEndian.AppendUint32(head, uint32(len(part.Text)))
	head = binary.LittleEndian.AppendUint32(head, uint32(len(part.Values)))
	for _, text := range append([]string{name}, part.Text...) {
		head = append(binary.LittleEndian.AppendUint32(head, uint32(len(text))), text...)
	}
	sum := crc32.Update(uint32(*c), crc32.IEEETable, head)
	*c = checksum(crc32.Update(sum, crc32.IEEETable, arrow.Float64Traits.CastToBytes(part.Values)))
}
