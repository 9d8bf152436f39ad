package parquet

import (
	"errors"

	"github.com/parquet-go/parquet-go/encoding/thrift"
)

const (
	maxDepth = 32 // of structures within structures
	// An element of a list takes at most about so much memory once it is decoded.
	structBytes, valueBytes = 160, 16
)

// decodeThrift decodes the structure that data start with, and returns its size. Its strings stay in data.
// The library allocates lists on their length's word and recurses without limit, so skim goes first.
func decodeThrift(data []byte, structure any) (size int, err error) {
	protocol := new(thrift.CompactProtocol)
	r := &skimmer{Reader: protocol.NewReaderFromBytes(data)}
	if err := r.skim(thrift.STRUCT, 0); err != nil {
		return 0, err
	}
	needMemory(r.listBytes, "the Parquet footer", "write it with larger row groups")
	return r.BytesRead(), thrift.NewDecoder(protocol.NewReaderFromBytes(data)).Decode(structure)
}

var errThrift = errors.New("invalid Thrift data")

// A skimmer reads Thrift data without keeping them.
type skimmer struct {
	thrift.Reader
	listBytes int64 // the memory that decoding their lists would take
}

// skim reads past a value, to see that all of it is there.
func (r *skimmer) skim(t thrift.Type, depth int) (err error) {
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
		err = r.skimList(depth)
	case thrift.STRUCT:
		err = r.skimStruct(depth)
	default: // Parquet uses no other type.
		err = errThrift
	}
	return err
}

func (r *skimmer) skimList(depth int) error {
	list, err := r.ReadList()
	if list.Type == thrift.STRUCT {
		r.listBytes += structBytes * int64(list.Size)
	} else {
		r.listBytes += valueBytes * int64(list.Size)
	}
	for i := int32(0); i < list.Size && err == nil; i++ {
		// No structure in a list of Parquet's is empty, and one byte must not cost the memory of one.
		before := r.BytesRead()
		if err = r.skim(list.Type, depth+1); list.Type == thrift.STRUCT && r.BytesRead() == before+1 {
			return errThrift
		}
	}
	return err
}

func (r *skimmer) skimStruct(depth int) error {
	for {
		field, err := r.ReadField()
		switch {
		case err != nil || field.Type == thrift.STOP:
			return err
		case field.Type == thrift.TRUE || field.Type == thrift.FALSE: // its type is its value
		default:
			if err := r.skim(field.Type, depth+1); err != nil {
				return err
			}
		}
	}
}
