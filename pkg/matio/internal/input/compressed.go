package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
)

// Compressed input may grow to freeExpansion bytes plus maxExpansion times its size.
const (
	freeExpansion = 1 << 30
	maxExpansion  = 200
	maxLayers     = 2
	maxZstdWindow = 128 << 20 // as in the zstd command
)

// MaxUnpacked returns the size to which so many compressed bytes may grow.
func MaxUnpacked(packed int64) int64 { return freeExpansion + maxExpansion*packed }

const gzipSignature = "\x1f\x8b"

// compressionOf returns "gzip", "zstd" or "".
func compressionOf(head []byte) string {
	switch {
	case bytes.HasPrefix(head, []byte(gzipSignature)):
		return "gzip"
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")),
		len(head) >= 4 && head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18": // a skippable frame
		return "zstd"
	}
	return ""
}

// A decompressor explains its library's errors, and bounds its output.
type decompressor struct {
	name      string
	packed    *countingReader
	outermost *countingReader // the input itself, under all layers
	unpacked  io.Reader
	size      int64
}

type countingReader struct {
	io.Reader
	size int64
	err  error
}

func (c *countingReader) Read(p []byte) (n int, err error) {
	n, c.err = c.Reader.Read(p)
	c.size += int64(n)
	return n, c.err
}

// decompress removes one layer of compression.
func (in *Input) decompress(name string) error {
	if in.layers == maxLayers {
		return fmt.Errorf("the input is compressed more than %d times over; unpack it with %s -d first",
			maxLayers, name)
	}
	d := &decompressor{name: name, packed: &countingReader{Reader: in.Reader}, outermost: in.packed}
	if d.outermost == nil {
		d.outermost = d.packed
	}
	var err error
	if name == "gzip" {
		d.unpacked, err = newGzipMembers(d.packed)
	} else {
		// Without concurrency it starts no goroutine, and need not be closed.
		d.unpacked, err = zstd.NewReader(d.packed,
			zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
	}
	if err != nil {
		return d.explain(err)
	}
	*in = Input{Reader: d, Live: in.Live, layers: in.layers + 1, packed: d.outermost}
	return nil
}

func (d *decompressor) Read(p []byte) (int, error) {
	n, err := d.unpacked.Read(p)
	if d.size += int64(n); d.size > MaxUnpacked(d.outermost.size) {
		return 0, fmt.Errorf("the %s data unpack to more than 1 GiB plus %d times their size; "+
			"if that is right, pipe them through %[1]s -dc", d.name, maxExpansion)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = d.explain(err)
	}
	return n, err
}

// explain rewords an error. It does not wrap it, so that no caller mistakes cut data for io.EOF.
func (d *decompressor) explain(err error) error {
	switch {
	case d.packed.err != nil && !errors.Is(d.packed.err, io.EOF):
		return d.packed.err
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
		return fmt.Errorf("the %s data are cut short; copy or make the file again", d.name)
	case errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("the zstd data need a window of more than %d MiB; pipe them through zstd -dc --long=31",
			maxZstdWindow>>20)
	}
	return fmt.Errorf("the %s data are damaged (%s); copy or make the file again", d.name, err.Error())
}
