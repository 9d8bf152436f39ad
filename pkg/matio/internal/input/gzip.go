package input

import (
	"bufio"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
)

var errAfterGzip = errors.New("other bytes follow their end")

// gzipMembers reads gzip files that are joined end to end. Like the gzip command, it
// ignores zeros after the last one, which tapes and block devices add.
type gzipMembers struct {
	packed *bufio.Reader
	member gzip.Reader
	ended  bool // the current member is read to its end
}

func newGzipMembers(r io.Reader) (*gzipMembers, error) {
	g := &gzipMembers{packed: bufio.NewReader(r)}
	return g, g.startMember()
}

func (g *gzipMembers) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		if g.ended {
			err = g.startMember()
		} else if n, err = g.member.Read(p); errors.Is(err, io.EOF) {
			g.ended, err = true, nil
		}
	}
	return n, err
}

// startMember returns io.EOF if nothing but zeros is left.
func (g *gzipMembers) startMember() error {
	for padded := false; ; padded = true {
		char, err := g.packed.ReadByte()
		switch {
		case err != nil:
			return err
		case char == 0:
			continue
		case padded || char != gzipSignature[0]:
			return errAfterGzip
		}
		_ = g.packed.UnreadByte() // It cannot fail after ReadByte.
		if err = g.member.Reset(g.packed); errors.Is(err, io.EOF) {
			return io.ErrUnexpectedEOF
		}
		g.member.Multistream(false)
		g.ended = false
		return err
	}
}
