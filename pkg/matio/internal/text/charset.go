package text

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
)

const byteOrderMark = "\ufeff"

// Decode makes s deliver UTF-8. Text that seems to be UTF-8 already is not checked
// here: celltext.AppendUTF8 converts the few cells that turn out not to be.
func Decode(s *input.Input, name string) error {
	charset, err := namedCharset(name)
	if err != nil {
		return err
	}
	switch starts := func(mark string) bool { return bytes.HasPrefix(s.Head, []byte(mark)) }; {
	case starts(byteOrderMark):
		_, err = io.CopyN(io.Discard, s, int64(len(byteOrderMark)))
		return err
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		charset = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), name == "" && looksLikeUTF16(s.Head, 0):
		charset = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case name == "" && looksLikeUTF16(s.Head, 1):
		charset = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	if charset != unicode.UTF8 {
		s.Reader, s.Size = charset.NewDecoder().Reader(s.Reader), 0
	}
	return nil
}

func namedCharset(name string) (encoding.Encoding, error) {
	label := strings.ToLower(name)
	switch label {
	case "", "utf-8-sig":
		return unicode.UTF8, nil
	case "utf16", "utf16le", "utf16be":
		label = "utf-" + label[3:]
	case "cp932":
		label = "shift_jis"
	case "cp936":
		label = "gbk"
	case "cp949":
		label = "euc-kr"
	case "cp950":
		label = "big5"
	case "latin-1":
		label = "latin1"
	case "cp437":
		return charmap.CodePage437, nil
	case "cp850":
		return charmap.CodePage850, nil
	}
	charset, err := htmlindex.Get(label)
	if err != nil || charset == encoding.Replacement {
		return nil, fmt.Errorf("--encoding: %q is not known; "+
			"use a name such as utf-8, utf-16le, windows-1251 or shift_jis", name)
	}
	return charset, nil
}

// looksLikeUTF16 reports whether head is characters of the European and Middle
// Eastern scripts, with their low bytes at offset low.
func looksLikeUTF16(head []byte, low int) bool {
	for i := 0; i+1 < len(head); i += 2 {
		if high := head[i+1-low]; high >= '\t' || high == 0 && head[i+low] < '\t' {
			return false
		}
	}
	return len(head) >= 4
}
