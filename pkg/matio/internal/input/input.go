// Package input prepares the bytes of a table for the package of its format. It removes
// compression, shows the first bytes, and gives random access even to a pipe.
package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/seekable"
)

// HeadSize is the length of Input.Head, which is enough to tell most formats apart.
const HeadSize = 8

// An Input is the bytes of a table, with any compression removed.
type Input struct {
	io.Reader
	// Head is a copy of the first HeadSize bytes, which are still to be read. It is
	// shorter if there are no more, or if a pipe has so far given plain lines of text.
	Head []byte
	// Live is set if a read may wait for a writer, as it does on a pipe.
	Live bool
	// Size is the number of bytes if they come straight from a file, and otherwise 0.
	Size int64

	layers int             // of compression
	packed *countingReader // the bytes under all those layers

	section *io.SectionReader
	held    seekable.Buffer
	heldErr error
}

// Open reads the head of r, and removes gzip and zstd compression. mayBeSignature reports
// whether more bytes could make a short head the signature of a binary format.
func Open(r io.Reader, mayBeSignature func(head []byte) bool) (*Input, error) {
	in := &Input{Reader: r, Live: true, section: seekable.Section(r)}
	if in.section != nil {
		in.Live, in.Size = false, in.section.Size()
	}
	for {
		if err := in.readHead(mayBeSignature); err != nil {
			return nil, err
		}
		name := compressionOf(in.Head)
		if name == "" {
			return in, nil
		}
		if err := in.decompress(name); err != nil {
			return nil, err
		}
	}
}

// readHead stops early at what is plainly lines of text, since a live pipe may have no more for a long time.
func (in *Input) readHead(mayBeSignature func([]byte) bool) (err error) {
	r, head := in.Reader, make([]byte, 0, HeadSize)
	if in.section != nil {
		r = io.NewSectionReader(in.section, 0, HeadSize) // leaves the file's position alone
	}
	for len(head) < HeadSize && err == nil {
		var n int
		n, err = r.Read(head[len(head):HeadSize])
		head = head[:len(head)+n]
		hasTextLine := bytes.ContainsAny(head, "\r\n") && !slices.ContainsFunc(head, IsBinaryByte)
		if len(head) >= 4 && hasTextLine && !mayBeSignature(head) {
			break
		}
	}
	switch in.Head = head; {
	case err != nil && !errors.Is(err, io.EOF):
		return err
	case in.section != nil:
	case err != nil:
		in.Reader = bytes.NewReader(head)
	default:
		in.Reader = io.MultiReader(bytes.NewReader(head), r)
	}
	return nil
}

// RandomAccess returns all of the input, to be read at any position. A pipe or compressed data is
// first copied to memory or, if large, to a temporary file. It must come before any Read, and may be
// called again; Read still starts at the beginning. format names the data in errors.
func (in *Input) RandomAccess(format string) (*io.SectionReader, error) {
	if in.section == nil && in.heldErr == nil {
		memory, file, size, err := in.held.Fill(in.Reader, math.MaxInt64, format)
		if file == nil {
			file = bytes.NewReader(memory)
		}
		in.section, in.heldErr = io.NewSectionReader(file, 0, size), err
		in.Reader, in.Live, in.Size = in.section, false, size
	}
	if in.heldErr != nil {
		return nil, in.heldErr
	}
	return io.NewSectionReader(in.section, 0, in.section.Size()), nil
}

// Compressed reports whether the bytes come out of gzip or zstd.
func (in *Input) Compressed() bool { return in.layers > 0 }

// Close removes any temporary file. It does not close the io.Reader.
func (in *Input) Close() error { return in.held.Close() }

// IsBinaryByte reports whether char is a control character that text does not contain.
func IsBinaryByte(char byte) bool { return char < '\t' }

// Unsupported returns the error for an input that is recognised, but cannot be read.
func Unsupported(name, remedy string) error {
	return diag.WithRemedy(fmt.Errorf("this is %s, which cannot be read", name), remedy)
}
