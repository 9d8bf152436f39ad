package parquet

import (
	"bytes"
	"encoding/binary"
	"io"

	"github.com/parquet-go/parquet-go/format"
)

const (
	magic, encryptedMagic = "PAR1", "PARE"
	trailerSize           = 8 // the footer's length, and the magic
	maxFooter             = 256 << 20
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
