package matio

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/words"
)

// resolve returns the fields that a flag's selectors name, each once. Globs and
// ranges leave out fields for which eligible, if not nil, is false.
func (l *layout) resolve(flag string, selectors []string, eligible func(field int) bool) ([]int, error) {
	var fields []int
	seen := map[int]bool{}
	for _, list := range selectors {
		items := []string{list}
		if l.findName(list) < 0 {
			items = strings.Split(list, ",")
		}
		for _, item := range items {
			found := l.match(item, eligible)
			if len(found) == 0 {
				columns := fmt.Sprintf("the %d columns are", len(l.names))
				if len(l.names) == 1 {
					columns = "the only column is"
				}
				return nil, fmt.Errorf("%s: no column matches %q; %s %s", flag, item, columns, words.List(l.names))
			}
			for _, i := range found {
				if !seen[i] {
					seen[i], fields = true, append(fields, i)
				}
			}
		}
	}
	return fields, nil
}

func (l *layout) findName(name string) int {
	if name == "" {
		return -1
	}
	for _, spelling := range spellings(name) {
		if i := slices.Index(l.names, spelling); i >= 0 {
			return i
		}
	}
	return -1
}

// findOne finds a name or, failing that, a 1-based number.
func (l *layout) findOne(item string) int {
	i := l.findName(item)
	if i < 0 {
		item = strings.TrimSpace(item)
		i = l.findName(item)
	}
	number, err := strconv.Atoi(item)
	switch {
	case err != nil || number < 1 || number > len(l.names):
	case i < 0:
		return number - 1
	case i != number-1 && !slices.Contains(l.notes, numberedNames):
		l.notes = append(l.notes, numberedNames)
	}
	return i
}

var numberedNames = diag.Note{
	Text: "the header's names are numbers, so a number in a flag is taken as a name, not as a position",
}

func (l *layout) match(item string, eligible func(int) bool) (fields []int) {
	if i := l.findOne(item); i >= 0 {
		return []int{i}
	}
	if first, last, ok := l.findRange(item); ok {
		for i := first; i <= last; i++ {
			fields = append(fields, i)
		}
	} else if glob := compileGlob(item); glob != nil {
		for i, name := range l.names {
			if glob.MatchString(name) {
				fields = append(fields, i)
			}
		}
	}
	return slices.DeleteFunc(fields, func(i int) bool { return eligible != nil && !eligible(i) })
}

// findRange reads 2-5, 2:5, a:c, and the open 2- and :c.
func (l *layout) findRange(item string) (first, last int, ok bool) {
	for at, char := range item {
		if char != '-' && char != ':' || len(item) == 1 {
			continue
		}
		first, last = 0, len(l.names)-1
		if at > 0 {
			first = l.findOne(item[:at])
		}
		if at < len(item)-1 {
			last = l.findOne(item[at+1:])
		}
		if first >= 0 && last >= first {
			return first, last, true
		}
	}
	return 0, 0, false
}

// compileGlob returns nil if glob has no wildcard or is invalid. Unlike in path.Match, * matches
// a slash, as in "flow (m/s)".
func compileGlob(glob string) *regexp.Regexp {
	if !strings.ContainsAny(glob, "*?[") {
		return nil
	}
	wildcards := strings.NewReplacer(`\*`, `.*`, `\?`, `.`, `\[!`, `[^`, `\[`, `[`, `\]`, `]`)
	pattern := wildcards.Replace(regexp.QuoteMeta(glob))
	compiled, _ := regexp.Compile(`^(?s:` + pattern + `)$`)
	return compiled
}
