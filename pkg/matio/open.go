package matio

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
)

// headSize is how many bytes tell the formats apart.
const headSize = 8

// A stream is the bytes of an input, and what is known about them.
type stream struct {
	io.Reader
	live   bool            // a read may wait for a writer
	size   int64           // if the bytes come straight from a file, else 0
	layers int             // of compression, already taken off
	packed *countingReader // the input under those layers
}

func openSource(r io.Reader, opts Options) (source, error) {
	file := arrowipc.Seekable(r)
	if file == nil {
		return openStream(stream{Reader: r, live: true}, opts)
	}
	if head, _ := readHead(file); arrowipc.Recognize(head) {
		return openArrow(r, opts)
	}
	return openStream(stream{Reader: r, size: file.Size()}, opts)
}

func openStream(s stream, opts Options) (source, error) {
	head, err := readHead(s)
	switch {
	case err == nil:
		s.Reader = io.MultiReader(bytes.NewReader(head), s.Reader)
	case errors.Is(err, io.EOF):
		s.Reader = bytes.NewReader(head)
	default:
		return nil, err
	}
	if arrowipc.Recognize(head) {
		table, err := openArrow(s.Reader, opts)
		if err == nil && s.layers > 0 {
			table = &checkedSource{table, s.Reader}
		}
		return table, err
	}
	if name := compressionOf(head); name != "" {
		if s, err = decompress(s, name); err != nil {
			return nil, err
		}
		return openStream(s, opts)
	}
	if err := refuseBinary(head); err != nil {
		return nil, err
	}
	if s, err = decodeText(s, head, opts.Encoding); err != nil {
		return nil, err
	}
	return openText(s, opts)
}

// readHead reads headSize bytes, or fewer if they are plainly lines of text: a
// live pipe may have no more for a long time.
func readHead(r io.Reader) ([]byte, error) {
	head := make([]byte, 0, headSize)
	for len(head) < headSize {
		n, err := r.Read(head[len(head):headSize])
		if head = head[:len(head)+n]; err != nil {
			return head, err
		}
		if len(head) >= 4 && bytes.ContainsAny(head, "\r\n") && !slices.ContainsFunc(head, isBinaryByte) && !mayBeBinary(head) {
			break
		}
	}
	return head, nil
}
