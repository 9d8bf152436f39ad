package jsonl

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
)

// errUnfinished means that the text ends inside a row, whose rest may yet come.
var errUnfinished = errors.New("the JSON ends inside an object, so it is cut short; " +
	"make the file again, or delete the unfinished row")

// A kind is the type of a JSON value.
type kind uint8

const (
	kindNull kind = iota // also NaN
	kindNumber
	kindBoolean
	kindString
	kindNested
)

// A scanner reads the tokens of JSON. encoding/json cannot, since it refuses the NaN and Infinity that
// Python writes, and cannot start in the middle of an array, as each worker does.
type scanner struct {
	text    []byte
	at      int
	lines   int  // line ends before at
	nonUTF8 bool // a string was read as Windows-1252
}

func isSpace(char byte) bool { return char == ' ' || char == '\n' || char == '\r' || char == '\t' }

// peek skips white space, and returns the next byte if there is one.
func (s *scanner) peek() (byte, bool) {
	for ; s.at < len(s.text); s.at++ {
		char := s.text[s.at]
		if char > ' ' || !isSpace(char) {
			return char, true
		}
		if char == '\n' {
			s.lines++
		}
	}
	return 0, false
}

// unexpected returns the error for a place where something else must stand.
func (s *scanner) unexpected(wanted string) error {
	if s.at == len(s.text) {
		return errUnfinished
	}
	_, size := utf8.DecodeRune(s.text[s.at:])
	if !utf8.FullRune(s.text[s.at:]) {
		return errUnfinished
	}
	return fmt.Errorf("the JSON has %s where %s must stand; correct or delete the row",
		celltext.Quote(s.text[s.at:s.at+size]), wanted)
}

// key reads a key and its colon.
func (s *scanner) key() ([]byte, error) {
	if char, _ := s.peek(); char != '"' {
		return nil, s.unexpected("a key in double quotes")
	}
	key, err := s.quoted()
	if err != nil {
		return nil, err
	}
	if char, _ := s.peek(); char != ':' {
		return nil, s.unexpected("a colon")
	}
	s.at++
	return key, nil
}

// value reads any value. Its text is empty for a null or a nested one.
func (s *scanner) value() (text []byte, _ kind, err error) {
	switch char, _ := s.peek(); char {
	case '"':
		text, err = s.quoted()
		return text, kindString, err
	case '{', '[':
		return nil, kindNested, s.skipNested()
	}
	start := s.at
	_, end := celltext.ScanNumber(s.text, start, '.')
	for s.at = end; s.at < len(s.text) && !endsWord(s.text[s.at]); {
		s.at++
	}
	text = s.text[start:s.at]
	switch {
	case s.at == len(s.text) || s.at == start:
		return nil, 0, s.unexpected("a value")
	case s.at == end:
		return text, kindNumber, nil
	}
	switch string(text) {
	case "null", "NaN":
		return nil, kindNull, nil
	case "true", "false":
		return text, kindBoolean, nil
	case "Infinity", "-Infinity":
		return text, kindNumber, nil
	}
	if _, err := strconv.ParseFloat(string(text), 64); errors.Is(err, strconv.ErrRange) {
		return text, kindNumber, nil
	}
	return nil, 0, fmt.Errorf("%s is not a JSON value; put text in double quotes, and write a missing cell as null",
		celltext.Quote(text))
}

func endsWord(char byte) bool {
	return char <= ' ' || char == ',' || char == '}' || char == ']' || char == '"'
}

// quoted reads a string, from its opening quote.
func (s *scanner) quoted() ([]byte, error) {
	escaped, allBits := false, byte(0)
	for i := s.at + 1; i < len(s.text); i++ {
		switch char := s.text[i]; {
		case char == '"':
			literal := s.text[s.at : i+1]
			if s.at = i + 1; allBits >= utf8.RuneSelf && !utf8.Valid(literal) {
				literal, s.nonUTF8 = celltext.AppendUTF8(nil, literal)
			}
			if escaped {
				return unescape(literal)
			}
			return literal[1 : len(literal)-1], nil
		case char == '\\':
			i, escaped = i+1, true
		case char < ' ':
			return nil, errors.New("a string has no closing quote before a line end or control character; " +
				"correct or delete the row")
		default:
			allBits |= char
		}
	}
	return nil, errUnfinished
}

// unescape decodes a string with its quotes. Half a surrogate pair becomes U+FFFD.
func unescape(literal []byte) ([]byte, error) {
	var text string
	if json.Unmarshal(literal, &text) != nil {
		return nil, fmt.Errorf("the string %s has an unknown escape; write a backslash as two",
			celltext.Quote(literal[1:len(literal)-1]))
	}
	return []byte(text), nil
}

// skipNested passes an object or array, and checks only its strings and the number of its brackets.
func (s *scanner) skipNested() error {
	for depth := 0; ; {
		char, ok := s.peek()
		switch {
		case !ok:
			return errUnfinished
		case char == '"':
			if _, err := s.quoted(); err != nil {
				return err
			}
			continue
		case char == '{' || char == '[':
			depth++
		case char == '}' || char == ']':
			depth--
		}
		if s.at++; depth == 0 {
			return nil
		}
	}
}

// A place says what may come next between rows.
type place uint8

const (
	outsideArray place = iota
	atArrayStart
	afterElement
	afterComma
)

var errNotObjects = errors.New("this JSON is an array of arrays or of plain values, which cannot be read; " +
	`write an object for each row, as pandas does with to_json(orient="records")`)

// seekRow moves to the brace that opens the next row, and reports whether there is one.
func (s *scanner) seekRow(p *place) (bool, error) {
	for ; ; s.at++ {
		char, ok := s.peek()
		switch {
		case !ok:
			return false, nil
		case char == '{' && *p != afterElement:
			return true, nil
		case char == '[' && *p == outsideArray:
			*p = atArrayStart
		case char == ']' && (*p == atArrayStart || *p == afterElement):
			*p = outsideArray
		case char == ',' && *p == afterElement:
			*p = afterComma
		case *p == atArrayStart:
			return false, errNotObjects
		case *p == afterElement:
			return false, s.unexpected("a comma or ]")
		default:
			return false, s.unexpected("the { of a row")
		}
	}
}

// object reads a row from its opening brace. It calls member to read each key with its value.
func (s *scanner) object(p *place, member func() error) error {
	s.at++
	if char, _ := s.peek(); char != '}' {
		for {
			if err := member(); err != nil {
				return err
			}
			if char, _ = s.peek(); char == '}' {
				break
			} else if char != ',' {
				return s.unexpected("a comma or }")
			}
			s.at++
		}
	}
	if s.at++; *p != outsideArray {
		*p = afterElement
	}
	return nil
}
