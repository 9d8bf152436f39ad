package npy

import (
	"strconv"
	"strings"
)

// A literalParser reads the part of Python's syntax that headers use: strings, integers, booleans,
// tuples and lists as []any, and dictionaries as map[string]any.
type literalParser struct {
	rest   string
	failed bool
}

// parseLiteral returns nil if text is not one such value.
func parseLiteral(text string) any {
	p := &literalParser{rest: text}
	if value := p.value(0); !p.failed && strings.TrimSpace(p.rest) == "" {
		return value
	}
	return nil
}

// take skips token if it comes next.
func (p *literalParser) take(token string) (found bool) {
	p.rest, found = strings.CutPrefix(strings.TrimLeft(p.rest, " \t\r\n"), token)
	return found
}

func (p *literalParser) value(depth int) any {
	const maxDepth = 32
	switch {
	case depth > maxDepth:
		p.failed = true
		return nil
	case p.take("True"):
		return true
	case p.take("False"):
		return false
	case p.take("'"), p.take("u'"):
		return p.quoted('\'')
	case p.take(`"`):
		return p.quoted('"')
	case p.take("("):
		return p.sequence(")", depth)
	case p.take("["):
		return p.sequence("]", depth)
	case p.take("{"):
		entries := map[string]any{}
		p.items("}", func() {
			key, ok := p.value(depth + 1).(string)
			p.failed = p.failed || !ok || !p.take(":")
			entries[key] = p.value(depth + 1)
		})
		return entries
	}
	rest := strings.TrimLeft(p.rest, "0123456789")
	n, err := strconv.Atoi(p.rest[:len(p.rest)-len(rest)])
	p.rest, p.failed = strings.TrimPrefix(rest, "L"), p.failed || err != nil // Python 2 wrote 5L.
	return n
}

func (p *literalParser) sequence(end string, depth int) []any {
	var values []any
	p.items(end, func() { values = append(values, p.value(depth+1)) })
	return values
}

// items calls read for each item before end.
func (p *literalParser) items(end string, read func()) {
	for !p.failed && !p.take(end) {
		if read(); !p.take(",") {
			p.failed = p.failed || !p.take(end)
			return
		}
	}
}

// quoted starts after the opening quote.
func (p *literalParser) quoted(quote byte) string {
	var text []rune
	for !p.failed && (p.rest == "" || p.rest[0] != quote) {
		char, _, rest, err := strconv.UnquoteChar(p.rest, quote)
		text, p.rest, p.failed = append(text, char), rest, err != nil
	}
	p.rest = strings.TrimPrefix(p.rest, string(quote))
	return string(text)
}
