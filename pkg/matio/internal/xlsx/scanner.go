package xlsx

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// maxToken bounds a tag with the text before it, and the text of one cell.
const maxToken = 8 << 20

// A scanner reads XML tag by tag, without allocating. It ignores namespaces, so that
// strict and transitional workbooks read alike. What it returns lasts until the next tag.
type scanner struct {
	r      io.Reader
	buffer []byte
	rest   []byte // the part of buffer that is still to be scanned
	ended  bool
	depth  int // of the open elements
	err    error

	name, attributes []byte
	opens            bool // the tag starts an element
	empty            bool // and also ends it
	before           []byte
	literal          []byte // a CDATA section, which is returned as a tag with no name
}

// next moves to the next tag. At the end, err says whether the document was whole.
func (s *scanner) next() bool {
	if s.empty {
		s.empty, s.opens, s.before = false, false, nil
		s.depth--
		return true
	}
	for s.err == nil {
		start := 0
		if len(s.rest) == 0 || s.rest[0] != '<' {
			start = bytes.IndexByte(s.rest, '<')
		}
		if start >= 0 {
			if size := tagSize(s.rest[start:]); size > 0 {
				s.before = s.rest[:start]
				s.enter(s.rest[start+1 : start+size-1])
				s.rest = s.rest[start+size:]
				return s.err == nil
			}
		}
		if s.ended {
			if s.depth != 0 || start >= 0 {
				s.err = damaged("its XML is cut short")
			}
			break
		}
		s.fill()
	}
	return false
}

// tagSize returns the length of the tag that starts text, or 0 if it is not all there.
func tagSize(text []byte) int {
	if len(text) > 1 && (text[1] == '!' || text[1] == '?') {
		end := "?>"
		if bytes.HasPrefix(text, []byte("<![")) {
			end = "]]>"
		} else if text[1] == '!' {
			end = "-->"
		}
		if at := bytes.Index(text[2:], []byte(end)); at >= 0 {
			return 2 + at + len(end)
		}
		return 0
	}
	for i := 1; i < len(text); i++ {
		switch char := text[i]; char {
		case '>':
			return i + 1
		case '"', '\'':
			for i++; i < len(text) && text[i] != char; {
				i++
			}
		}
	}
	return 0
}

// enter takes in a tag without its angle brackets.
func (s *scanner) enter(tag []byte) {
	s.name, s.literal, s.opens = nil, nil, false
	switch {
	case len(tag) == 0, tag[0] == '/' && s.depth == 0:
		s.err = damaged("its XML is malformed")
	case tag[0] == '/':
		s.depth--
	case tag[0] == '!' || tag[0] == '?':
		if data, ok := bytes.CutPrefix(tag, []byte("![CDATA[")); ok {
			s.literal = bytes.TrimSuffix(data, []byte("]]"))
		}
	default:
		if s.empty = tag[len(tag)-1] == '/'; s.empty {
			tag = tag[:len(tag)-1]
		}
		start, end := 0, 0
		for ; end < len(tag) && tag[end] > ' '; end++ {
			if tag[end] == ':' {
				start = end + 1
			}
		}
		s.name, s.attributes, s.opens = tag[start:end], tag[end:], true
		s.depth++
	}
}

func (s *scanner) fill() {
	if len(s.rest) >= maxToken {
		s.err = errLongText
		return
	}
	if size := max(64<<10, 2*len(s.rest)); size > len(s.buffer) {
		s.buffer = make([]byte, size)
	}
	held := copy(s.buffer, s.rest)
	n, err := io.ReadFull(s.r, s.buffer[held:])
	s.rest = s.buffer[:held+n]
	if s.ended = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); !s.ended {
		s.err = err
	}
}

// mentions reports whether word occurs in the rest of the XML, which is much quicker than scanning it.
func (s *scanner) mentions(word string) bool {
	for s.err == nil && !s.ended {
		s.rest = s.rest[max(0, len(s.rest)-len(word)):]
		if s.fill(); bytes.Contains(s.rest, []byte(word)) {
			return true
		}
	}
	return false
}

// at reports whether the tag starts an element of this name.
func (s *scanner) at(name string) bool { return s.opens && string(s.name) == name }

// within moves to the next tag, and reports whether it is inside the element at this depth.
func (s *scanner) within(depth int) bool { return s.next() && s.depth >= depth }

// nextAttribute returns the local name and the raw value of the first attribute that has not been taken.
func (s *scanner) nextAttribute() (name, value []byte, ok bool) {
	text, start, i := s.attributes, 0, 0
	for ; i < len(text) && text[i] != '='; i++ {
		if text[i] > ' ' && (i == 0 || text[i-1] <= ' ' || text[i-1] == ':') {
			start = i
		}
	}
	name = text[start:i]
	for len(name) > 0 && name[len(name)-1] <= ' ' {
		name = name[:len(name)-1]
	}
	for i < len(text) && text[i] != '"' && text[i] != '\'' {
		i++
	}
	for end := i + 1; end < len(text); end++ {
		if text[end] == text[i] {
			s.attributes = text[end+1:]
			return name, text[i+1 : end], true
		}
	}
	return nil, nil, false
}

// attribute returns the value of an attribute, or "".
func (s *scanner) attribute(wanted string) string {
	defer func(all []byte) { s.attributes = all }(s.attributes)
	for {
		if name, value, ok := s.nextAttribute(); !ok || string(name) == wanted {
			return string(appendUnescaped(nil, value))
		}
	}
}

// appendText appends the text of the element that has just started, and moves to its end.
func (s *scanner) appendText(dst []byte) []byte {
	for depth, start := s.depth, len(dst); s.depth >= depth && s.next(); {
		if dst = append(appendUnescaped(dst, s.before), s.literal...); len(dst)-start > maxToken {
			s.err = errLongText
			break
		}
	}
	return dst
}

// appendString appends the string in the element that has just started: its runs, without the phonetic ones.
func (s *scanner) appendString(dst []byte) []byte {
	for depth, start := s.depth, len(dst); s.within(depth); {
		switch run := len(dst); {
		case run-start > maxToken:
			s.err = errLongText
			return dst
		case s.at("rPh"):
			dst = s.appendText(dst)[:run]
		case s.at("t"):
			dst = decodeUnits(s.appendText(dst), run)
		}
	}
	return dst
}

// appendUnescaped resolves XML's references, and makes every line end an LF, as XML demands.
func appendUnescaped(dst, text []byte) []byte {
	for {
		at := slices.IndexFunc(text, func(char byte) bool { return char == '&' || char == '\r' })
		if at < 0 {
			return append(dst, text...)
		}
		if dst, text = append(dst, text[:at]...), text[at:]; text[0] == '\r' {
			dst, text = append(dst, '\n'), bytes.TrimPrefix(text[1:], []byte("\n"))
			continue
		}
		char, size := reference(text)
		dst, text = utf8.AppendRune(dst, char), text[size:]
	}
}

// reference decodes the reference that starts text. An ampersand that starts none stands for itself.
func reference(text []byte) (char rune, size int) {
	name, _, closed := bytes.Cut(text[1:min(len(text), 16)], []byte(";"))
	if i := slices.Index([]string{"amp", "lt", "gt", "quot", "apos"}, string(name)); closed && i >= 0 {
		return rune(`&<>"'`[i]), len(name) + 2
	}
	digits, isCode := bytes.CutPrefix(name, []byte("#"))
	base := 10
	if hex, ok := bytes.CutPrefix(digits, []byte("x")); ok {
		digits, base = hex, 16
	}
	if code, err := strconv.ParseUint(string(digits), base, 21); closed && isCode && err == nil {
		return rune(code), len(name) + 2
	}
	return '&', 1
}

const unitSize = len("_x000D_")

// escapedUnit decodes the UTF-16 code unit that starts text, if it starts with one spelled as _x000D_.
func escapedUnit(text []byte) (unit rune, ok bool) {
	if len(text) < unitSize || text[0] != '_' || text[1] != 'x' || text[unitSize-1] != '_' {
		return 0, false
	}
	code, err := strconv.ParseUint(string(text[2:unitSize-1]), 16, 16)
	return rune(code), err == nil
}

// decodeUnits replaces the escaped units in text[start:], in place.
func decodeUnits(text []byte, start int) []byte {
	if !bytes.Contains(text[start:], []byte("_x")) {
		return text
	}
	decoded := text[:start]
	for rest := text[start:]; len(rest) > 0; {
		char, ok := escapedUnit(rest)
		if !ok {
			decoded, rest = append(decoded, rest[0]), rest[1:]
			continue
		}
		rest = rest[unitSize:]
		if low, ok := escapedUnit(rest); ok && utf16.DecodeRune(char, low) != utf8.RuneError {
			char, rest = utf16.DecodeRune(char, low), rest[unitSize:]
		}
		decoded = utf8.AppendRune(decoded, char)
	}
	return decoded
}
