package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const (
	magic, encryptedMagic = "PAR1", "PARE"
	trailerSize           = 8 // the footer's length, and the magic
	maxFooter             = 256 << 20
	maxDepth              = 32 // of the footer's structures
	maxRows               = 1 << 48
)

// A footer is the part of FileMetaData that is used here. The library's own
// structures take several times the memory for each column of each row group.
type footer struct {
	Version   int32                  `thrift:"1,required"`
	Schema    []format.SchemaElement `thrift:"2,required"`
	Rows      int64                  `thrift:"3,required"`
	RowGroups []rowGroup             `thrift:"4,required"`
	Metadata  []keyValue             `thrift:"5,optional"`
	CreatedBy string                 `thrift:"6,optional"`
}

type keyValue struct {
	Key   string `thrift:"1,required"`
	Value string `thrift:"2,optional"`
}

type rowGroup struct {
	Chunks       []chunk `thrift:"1,required"`
	UnpackedSize int64   `thrift:"2,required"`
	Rows         int64   `thrift:"3,required"`
}

// A chunk is one column of one row group.
type chunk struct {
	OtherFile  string        `thrift:"1,optional"`
	Deprecated int64         `thrift:"2,required"`
	Pages      chunkMetadata `thrift:"3,optional"`
	Encryption *struct {
		WithFooterKey *format.EncryptionWithFooterKey `thrift:"1,optional"`
	} `thrift:"8,optional"`
}

type chunkMetadata struct {
	Type             format.Type             `thrift:"1,required"`
	Encodings        []format.Encoding       `thrift:"2,required"`
	Path             []string                `thrift:"3,required"`
	Codec            format.CompressionCodec `thrift:"4,required"`
	Values           int64                   `thrift:"5,required"`
	UnpackedSize     int64                   `thrift:"6,required"`
	Size             int64                   `thrift:"7,required"`
	DataOffset       int64                   `thrift:"9,required"`
	DictionaryOffset int64                   `thrift:"11,optional"`
}

// start returns where the first page is.
func (m *chunkMetadata) start() int64 {
	if 0 < m.DictionaryOffset && m.DictionaryOffset < m.DataOffset {
		return m.DictionaryOffset
	}
	return m.DataOffset
}

var errEncrypted = refuse("decrypt it with the program that wrote it", "the Parquet data is encrypted")

// readFooter returns the footer, and where it starts.
func readFooter(file *io.SectionReader) (f *footer, start int64) {
	end := file.Size() - trailerSize
	if end < int64(len(magic)) {
		panic(failure{errCut})
	}
	trailer := readAt(file, end, trailerSize, nil)
	size := int64(binary.LittleEndian.Uint32(trailer))
	switch start = end - size; {
	case string(trailer[4:]) == encryptedMagic:
		panic(errEncrypted)
	case string(trailer[4:]) != magic:
		panic(failure{errCut})
	case start < int64(len(magic)):
		panic(damaged("its footer is longer than it is"))
	case size > maxFooter:
		panic(refuse("write it with larger row groups", "the Parquet footer is over the limit of %d MiB", maxFooter>>20))
	}
	f = &footer{}
	if _, err := decodeThrift(readAt(file, start, int(size), nil), f); err != nil {
		panic(damaged("its footer is invalid"))
	}
	f.countRows()
	if end := f.endOfPages(); end > 0 && start-end > size {
		refuseJoinedFiles(file, end, start)
	}
	return f, start
}

// countRows checks the number of rows. Some old writers left it at 0.
func (f *footer) countRows() {
	rows := int64(0)
	for _, group := range f.RowGroups {
		if group.Rows < 0 || group.Rows > maxRows-rows {
			panic(damaged("a row group has an invalid length"))
		}
		rows += group.Rows
	}
	if f.Rows != rows && f.Rows != 0 {
		panic(damaged("its row groups do not add up"))
	}
	f.Rows = rows
}

func (f *footer) endOfPages() (end int64) {
	for _, group := range f.RowGroups {
		for i := range group.Chunks {
			end = max(end, group.Chunks[i].Pages.start()+group.Chunks[i].Pages.Size)
		}
	}
	return end
}

// refuseJoinedFiles looks for the seam of two files among the bytes that no page takes.
// After cat, the last file's footer may well fit the first file's pages, and the other rows would be lost.
func refuseJoinedFiles(file io.ReaderAt, from, to int64) {
	const seam, step = magic + magic + "\x15", 1 << 20
	var block []byte
	for ; from < to; from += step {
		if block = readAt(file, from, int(min(to-from, int64(step+len(seam)))), block); bytes.Contains(block, []byte(seam)) {
			panic(refuse("they cannot be joined with cat, so join the tables as CSV", "the input is several Parquet files"))
		}
	}
}

// decodeThrift decodes the structure that data start with, and returns its size. Its strings stay in data.
// The library allocates lists on their length's word and recurses without limit, so skim goes first.
func decodeThrift(data []byte, structure any) (size int, err error) {
	protocol := new(thrift.CompactProtocol)
	r := protocol.NewReaderFromBytes(data)
	if err := skim(r, thrift.STRUCT, 0); err != nil {
		return 0, err
	}
	return r.BytesRead(), thrift.NewDecoder(protocol.NewReaderFromBytes(data)).Decode(structure)
}

var errThrift = errors.New("invalid Thrift data")

// skim reads past a value, to see that all of it is there.
func skim(r thrift.Reader, t thrift.Type, depth int) (err error) {
	if depth > maxDepth {
		return errThrift
	}
	switch t {
	case thrift.TRUE, thrift.FALSE, thrift.I8:
		_, err = r.ReadInt8()
	case thrift.I16, thrift.I32, thrift.I64:
		_, err = r.ReadInt64()
	case thrift.DOUBLE:
		_, err = r.ReadFloat64()
	case thrift.BINARY:
		_, err = r.ReadBytes()
	case thrift.LIST:
		err = skimList(r, depth)
	case thrift.STRUCT:
		err = skimStruct(r, depth)
	default: // Parquet uses no other type.
		err = errThrift
	}
	return err
}

func skimList(r thrift.Reader, depth int) error {
	list, err := r.ReadList()
	for i := int32(0); i < list.Size && err == nil; i++ {
		// No structure in a list of Parquet's is empty, and one byte must not cost the memory of one.
		before := r.BytesRead()
		if err = skim(r, list.Type, depth+1); list.Type == thrift.STRUCT && r.BytesRead() == before+1 {
			return errThrift
		}
	}
	return err
}

func skimStruct(r thrift.Reader, depth int) error {
	for {
		field, err := r.ReadField()
		switch {
		case err != nil || field.Type == thrift.STOP:
			return err
		case field.Type == thrift.TRUE || field.Type == thrift.FALSE: // its type is its value
		default:
			if err := skim(r, field.Type, depth+1); err != nil {
				return err
			}
		}
	}
}
