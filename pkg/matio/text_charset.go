package matio

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// decodeText turns a stream that starts with head into UTF-8. What is taken for
// UTF-8 passes as it is: appendUTF8 mends the few cells that need it.
func decodeText(s stream, head []byte, name string) (stream, error) {
	charset, err := namedCharset(name)
	if err != nil {
		return s, err
	}
	switch starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }; {
	case starts(byteOrderMark):
		_, err = io.CopyN(io.Discard, s, int64(len(byteOrderMark)))
		return s, err
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		charset = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), name == "" && looksLikeUTF16(head, 0):
		charset = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case name == "" && looksLikeUTF16(head, 1):
		charset = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	if charset != unicode.UTF8 {
		s.Reader, s.size = charset.NewDecoder().Reader(s.Reader), 0
	}
	return s, nil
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
		return nil, fmt.Errorf("--encoding: %q is not known; use a name such as utf-8, utf-16le, windows-1251 or shift_jis", name)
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

// nextRune decodes UTF-8, or else one byte of Windows-1252.
func nextRune(text []byte) (char rune, size int) {
	if char, size = utf8.DecodeRune(text); char == utf8.RuneError && size == 1 {
		char = charmap.Windows1252.DecodeByte(text[0])
	}
	return char, size
}

// appendUTF8 appends text, and reports whether some of it was Windows-1252.
func appendUTF8(dst, text []byte) (_ []byte, legacy bool) {
	if utf8.Valid(text) {
		return append(dst, text...), false
	}
	for len(text) > 0 {
		char, size := nextRune(text)
		dst, text = utf8.AppendRune(dst, char), text[size:]
	}
	return dst, true
}
