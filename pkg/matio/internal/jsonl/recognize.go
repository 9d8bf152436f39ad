package jsonl

import "github.com/tylerkit/tylerkit/pkg/matio/internal/input"

// longestPreface bounds the skipped lines and blanks before the JSON.
const longestPreface = 4 << 20

// Recognize reports whether UTF-8 text is JSON after its first skip lines, by the first line that is not empty.
// It accepts only what the reader of delimited text refuses: a name such as [time] or {a} is not JSON,
// and neither is a line that starts with a tab, as TSV with an empty first name does.
func Recognize(in *input.Input, skip int) (isJSON bool) {
	in.LookAhead(longestPreface, func(next func() (byte, bool)) {
		char, ok := next()
		for ; ok && skip > 0; skip-- {
			for ok && char != '\n' && char != '\r' {
				char, ok = next()
			}
			end := char
			if char, ok = next(); end == '\r' && char == '\n' {
				char, ok = next()
			}
		}
		for char == '\n' || char == '\r' {
			char, _ = next()
		}
		for char == ' ' {
			char, _ = next()
		}
		opening := char
		if opening != '{' && opening != '[' {
			return
		}
		for char, ok = next(); char == ' ' || char == '\t'; {
			char, ok = next()
		}
		if opening == '[' && char == ']' { // With anything after it, [] is the name of a column.
			for char, ok = next(); isSpace(char); {
				char, ok = next()
			}
			isJSON = !ok
			return
		}
		isJSON = !ok || isSpace(char) || char == '"' ||
			opening == '{' && char == '}' || opening == '[' && (char == '{' || char == '[')
	})
	return isJSON
}
