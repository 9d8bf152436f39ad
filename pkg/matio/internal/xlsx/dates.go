package xlsx

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// A display is what a number format makes of a number. Nothing else marks a cell as a date.
type display uint8

const (
	asNumber display = iota
	asDate
	asDateTime
	asTime
	asDuration
)

// readStyles returns the display of each cell style.
func readStyles(s *scanner) (styles []display, err error) {
	custom, section := map[int]display{}, ""
	for s.next() {
		if s.opens && s.depth == 2 {
			section = string(s.name)
		}
		if defines := section == "numFmts" && s.at("numFmt"); defines || section == "cellXfs" && s.at("xf") {
			id, _ := strconv.Atoi(s.attribute("numFmtId")) // Without one, the format is General.
			if defines {
				custom[id] = displayOf(s.attribute("formatCode"))
			} else if d, ok := custom[id]; ok {
				styles = append(styles, d)
			} else {
				styles = append(styles, builtInDisplay(id))
			}
		}
	}
	return styles, s.err
}

// builtInDisplay knows the formats of ECMA-376, part 1, 18.8.30, with the East Asian and Thai ones.
func builtInDisplay(id int) display {
	between := func(lo, hi int) bool { return lo <= id && id <= hi }
	switch {
	case id == 22, id == 77:
		return asDateTime
	case id == 46, id == 79:
		return asDuration
	case between(18, 21), between(32, 35), between(45, 47), between(75, 80):
		return asTime
	case between(14, 17), between(27, 36), between(50, 58), between(71, 74), id == 81:
		return asDate
	}
	return asNumber
}

// displayOf reads the first section of a format code, without its literal text, colours and conditions.
func displayOf(code string) display {
	var symbols []byte
	code = strings.ReplaceAll(strings.ToLower(code), "general", "0")
	for code != "" && code[0] != ';' {
		char := code[0]
		switch code = code[1:]; char {
		case '"':
			_, code, _ = strings.Cut(code, `"`)
		case '\\', '_', '*':
			code = code[min(1, len(code)):]
		case '[':
			var inside string
			if inside, code, _ = strings.Cut(code, "]"); inside != "" && strings.Trim(inside, "hms") == "" {
				return asDuration
			}
		default:
			symbols = append(symbols, char)
		}
	}
	has := func(chars string) bool { return strings.ContainsAny(string(symbols), chars) }
	// Digits belong to a time only as fractions of a second, so "0.0 m" and "0 days" are numbers with a unit.
	if first := strings.IndexAny(string(symbols), "0#?"); first >= 0 &&
		(symbols[first] != '0' || !strings.HasSuffix(string(symbols[:first]), "s.")) {
		return asNumber
	}
	switch {
	case has("yd") && has("hs"):
		return asDateTime
	case has("hs"):
		return asTime
	case has("ydm"):
		return asDate
	}
	return asNumber
}

const (
	millisecondsPerDay = 86_400_000
	// The serial numbers of 0001-01-01 and 9999-12-31 in the 1900 system.
	firstDay, lastDay = -693_593, 2_958_465
	daysTo1904        = 1462
	falseLeapDay      = 60 // Excel takes 1900 for a leap year.
)

// appendDate appends a serial number in ISO 8601, to the millisecond, which is all that Excel resolves.
// A part that the format hides is kept. It reports false for a number that is no date.
func appendDate(dst []byte, serial float64, d display, is1904 bool) ([]byte, bool) {
	if serial < firstDay || serial >= lastDay+1 {
		return dst, false
	}
	total := int64(math.Round(serial * millisecondsPerDay))
	if d == asDuration || d == asTime && serial < 1 {
		if total < 0 {
			dst, total = append(dst, '-'), -total
		}
		return appendClock(dst, total), true
	}
	clock := (total%millisecondsPerDay + millisecondsPerDay) % millisecondsPerDay
	day := int((total - clock) / millisecondsPerDay)
	isFalse := !is1904 && day == falseLeapDay
	if is1904 {
		day += daysTo1904
	} else if 0 < day && day < falseLeapDay {
		day++
	}
	if isFalse {
		dst = append(dst, "1900-02-29"...)
	} else {
		dst = time.Date(1899, 12, 30+day, 0, 0, 0, 0, time.UTC).AppendFormat(dst, time.DateOnly)
	}
	if d != asDate || clock != 0 {
		dst = appendClock(append(dst, 'T'), clock)
	}
	return dst, true
}

func appendClock(dst []byte, milliseconds int64) []byte {
	seconds := milliseconds / 1000
	dst = fmt.Appendf(dst, "%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	if fraction := milliseconds % 1000; fraction != 0 {
		dst = fmt.Appendf(dst, ".%03d", fraction)
	}
	return dst
}
