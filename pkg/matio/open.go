package matio

import (
	"bufio"
	"io"

	"github.com/tylerkit/tylerkit/internal/arrowipc"
)

func openSource(r io.Reader, opts Options) (source, error) {
	if file := arrowipc.Seekable(r); file != nil {
		head := make([]byte, 8)
		if n, _ := file.ReadAt(head, 0); n > 0 && arrowipc.Recognize(head[:n]) {
			return openArrow(r, opts)
		}
	}
	b := bufio.NewReader(r)
	if head, _ := b.Peek(8); len(head) > 0 && arrowipc.Recognize(head) {
		return openArrow(b, opts)
	}
	return openText(b, opts)
}
