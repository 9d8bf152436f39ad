package input

import (
	"io"
	"regexp"
	"testing"
)

type zeros struct{}

func (zeros) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}

// The decompressor starts at the free allowance, to spare the test a gigabyte.
func TestUnpackingIsBounded(t *testing.T) {
	packed := &countingReader{size: 1000}
	bomb := &decompressor{name: "zstd", packed: packed, outermost: packed, unpacked: zeros{}, size: freeExpansion}
	n, err := io.Copy(io.Discard, bomb)
	if err == nil || n > 1000*maxExpansion || !regexp.MustCompile("more than 1 GiB.*zstd -dc").MatchString(err.Error()) {
		t.Errorf("got %d bytes and %v", n, err)
	}
}
