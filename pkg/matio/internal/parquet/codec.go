package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	brotli "github.com/molecule-man/go-brrr" // the usual package would link net/http into every command
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/internal/base/seekable"
)

// The most that one byte can stand for in the two codecs that need their output allocated first.
const maxSnappyRatio, maxLZ4Ratio = 32, 256

var errSize = errors.New("wrong size")

// A decompressor holds one goroutine's decoders, which cost more to make than most pages do.
type decompressor struct {
	gzip   gzip.Reader
	zstd   *zstd.Decoder
	brotli *brotli.Reader
}

// decompress returns the size bytes that packed stands for, in buffer if they fit.
func (d *decompressor) decompress(codec format.CompressionCodec, packed []byte, size int, buffer []byte) []byte {
	if size == 0 {
		return buffer[:0]
	}
	err := errSize
	switch codec {
	case format.Snappy:
		if claimed, _ := snappy.DecodedLen(packed); claimed == size && size <= maxSnappyRatio*len(packed) {
			buffer, err = snappy.Decode(resize(buffer, size), packed)
		}
	case format.Lz4Raw, format.Lz4:
		if size <= maxLZ4Ratio*len(packed) {
			if buffer = resize(buffer, size); codec == format.Lz4 && decodeHadoopLZ4(buffer, packed) {
				return buffer
			}
			err = decodeLZ4(buffer, packed)
		}
	case format.Gzip, format.Zstd, format.Brotli:
		buffer, err = d.readStream(codec, packed, size, buffer)
	default:
		panic(refuse("write it again with snappy or zstd", "the Parquet compression %s is not supported", codec))
	}
	if err != nil {
		panic(damaged("a page does not decompress"))
	}
	return buffer
}

func decodeLZ4(dst, packed []byte) error {
	if n, err := lz4.UncompressBlock(packed, dst); err != nil || n == len(dst) {
		return err
	}
	return errSize
}

// decodeHadoopLZ4 reads blocks that each follow their two sizes. Other writers
// gave that codec's number to a bare block, so a failure is no error yet.
func decodeHadoopLZ4(dst, packed []byte) bool {
	for len(packed) >= 8 {
		size, packedSize := int(binary.BigEndian.Uint32(packed)), int(binary.BigEndian.Uint32(packed[4:]))
		if packed = packed[8:]; size > len(dst) || packedSize > len(packed) ||
			decodeLZ4(dst[:size], packed[:packedSize]) != nil {
			return false
		}
		dst, packed = dst[size:], packed[packedSize:]
	}
	return len(dst) == 0 && len(packed) == 0
}

// readStream serves the codecs whose output can grow as it arrives.
func (d *decompressor) readStream(codec format.CompressionCodec, packed []byte, size int, buffer []byte) ([]byte, error) {
	stream, err := d.open(codec, bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	if buffer, err = seekable.ReadGrowing(stream, resize(buffer, min(size, maxSnappyRatio*len(packed))), size); err != nil {
		return nil, err
	}
	// Reading on to the end verifies the checksum.
	if _, err := io.CopyN(io.Discard, stream, 1); !errors.Is(err, io.EOF) {
		return nil, errSize
	}
	return buffer, nil
}

func (d *decompressor) open(codec format.CompressionCodec, packed io.Reader) (_ io.Reader, err error) {
	switch {
	case codec == format.Gzip:
		return &d.gzip, d.gzip.Reset(packed)
	case codec == format.Zstd && d.zstd == nil:
		// Without concurrency it starts no goroutine, and need not be closed.
		d.zstd, err = zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(arrowipc.MaxWindow))
		return d.zstd, err
	case codec == format.Zstd:
		return d.zstd, d.zstd.Reset(packed)
	case d.brotli == nil:
		d.brotli = brotli.NewReader(packed)
	default:
		d.brotli.Reset(packed)
	}
	return d.brotli, nil
}
