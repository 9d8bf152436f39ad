package doubt

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A date such as 01/02/03 has up to three readings.
const (
	yearFirst = iota
	dayFirst
	monthFirst
	readings
)

const hour, day = 3600, 24 * 3600

// A stamp is a cell that has been read as a time.
type stamp struct {
	// seconds has a value for each reading, or NaN where that does not fit. Only its order and,
	// for a date or a clock, its rough differences have a meaning.
	seconds           [readings]float64
	hasDate, hasClock bool
}

func unambiguous(seconds float64) [readings]float64 {
	return [readings]float64{seconds, seconds, seconds}
}

// parseStamp reads a date, a time of day or both. A zone is ignored.
func parseStamp(text string) (s stamp, ok bool) {
	date, clock, hasClock := cutClock(strings.ToLower(strings.TrimSpace(text)))
	if date == "" {
		return stamp{seconds: unambiguous(clock), hasClock: hasClock}, hasClock
	}
	s = stamp{seconds: parseDate(date), hasDate: true, hasClock: hasClock}
	for r := range s.seconds {
		s.seconds[r] += clock
		ok = ok || !math.IsNaN(s.seconds[r])
	}
	return s, ok
}

const digits = "0123456789"

// cutNumber cuts the leading digits off text.
func cutNumber(text string) (number, rest string) {
	i := 0
	for i < len(text) && '0' <= text[i] && text[i] <= '9' {
		i++
	}
	return text[:i], text[i:]
}

func atoi(number string) int {
	n, _ := strconv.Atoi(number) // Digits that overflow give a number that fits no date.
	return n
}

// cutClock takes the time of day out of text in lower case, and returns it in seconds.
func cutClock(text string) (date string, seconds float64, found bool) {
	if len(text) >= 13 && strings.Contains("t_ ", text[8:9]) && strings.Trim(text[:8]+text[9:13], digits) == "" {
		compact, _ := cutNumber(text[9:]) // as in 20240105T1030
		compact += "00"
		return text[:8], float64(atoi(compact[:2])*hour + atoi(compact[2:4])*60 + atoi(compact[4:6])), true
	}
	colon := strings.IndexByte(text, ':')
	if colon < 1 {
		return text, 0, false
	}
	if before, _ := cutNumber(text[max(0, colon-4):]); len(before) == 4 && colon > 4 { // as in 05/Jan/2024:10:30
		return cutClock(text[:colon] + " " + text[colon+1:])
	}
	start := colon
	for start > 0 && '0' <= text[start-1] && text[start-1] <= '9' {
		start--
	}
	date, hours := text[:start], atoi(text[start:colon])
	minutes, rest := cutNumber(text[colon+1:])
	if start == colon || len(minutes) != 2 {
		return text, 0, false
	}
	if after, ok := strings.CutPrefix(rest, ":"); ok {
		rest = strings.TrimLeft(after, digits+".,")
		seconds, _ = strconv.ParseFloat(strings.Replace(after[:len(after)-len(rest)], ",", ".", 1), 64)
	}
	switch rest = strings.TrimSpace(rest); {
	case strings.HasPrefix(rest, "am"), strings.HasPrefix(rest, "a.m"):
		hours %= 12
	case strings.HasPrefix(rest, "pm"), strings.HasPrefix(rest, "p.m"):
		hours = hours%12 + 12
	}
	if n := len(date); n > 1 && date[n-1] == 't' && strings.Contains(digits, date[n-2:n-1]) {
		date = date[:n-1]
	}
	// Some spellings put the date, or only its year, after the clock.
	last := rest[strings.LastIndexByte(rest, ' ')+1:]
	if first, _ := cutNumber(last); first != "" && (date == "" && len(last) > 5 || len(last) == 4 && first == last) {
		date += last
	}
	return strings.TrimRight(date, " ,_-"), seconds + float64(hours*hour+atoi(minutes)*60), true
}

var (
	// monthNames are the starts of the months' names in English, German, French, Spanish, Italian and Dutch.
	monthNames = [12][]string{
		{"jan", "ene", "gen"}, {"feb", "fév", "fev"}, {"mar", "mär", "mrz", "maa", "mrt"},
		{"apr", "avr", "abr"}, {"may", "mai", "mag", "mei"}, {"jun", "juin", "giu"},
		{"jul", "juil", "lug"}, {"aug", "aoû", "aou", "ago"}, {"sep", "set"},
		{"oct", "okt", "ott"}, {"nov"}, {"dec", "dez", "déc", "dic"},
	}
	// idleWords may stand in a date without changing it.
	idleWords = []string{"mon", "tue", "wed", "thu", "fri", "sat", "sun",
		"st", "nd", "rd", "th", "of", "at", "年", "月", "日"}
)

func startsWithAny(word string, starts []string) bool {
	return slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(word, start) })
}

// splitDate returns the numbers in a date, and the month if that is named. 2024Q2 names
// April, and in 2024M02 the month is a number. It returns no numbers if a word is unknown.
func splitDate(text string) (numbers []string, month int) {
	const separators = " -/.,'"
	numbers = make([]string, 0, 3)
	for text = strings.TrimLeft(text, separators); text != ""; text = strings.TrimLeft(text, separators) {
		number, rest := cutNumber(text)
		if number != "" {
			numbers, text = append(numbers, number), rest
			continue
		}
		end := strings.IndexAny(text+" ", separators+digits)
		word := text[:end]
		text = text[end:]
		named := slices.IndexFunc(monthNames[:], func(starts []string) bool { return startsWithAny(word, starts) })
		switch {
		case named >= 0:
			month = named + 1
		case word == "q" && text != "" && '1' <= text[0] && text[0] <= '4':
			month, text = 3*atoi(text[:1])-2, text[1:]
		case word != "m" && !startsWithAny(word, idleWords):
			return nil, 0
		}
	}
	return numbers, month
}

// parseDate returns the start of a day or a month under each reading, or NaN.
func parseDate(text string) [readings]float64 {
	n, month := splitDate(text)
	named, none := strconv.Itoa(month), math.NaN()
	switch {
	case month > 0 && len(n) == 1 && len(n[0]) == 4:
		return unambiguous(dayStart(n[0], named, "1"))
	case month > 0 && len(n) == 1: // Jan-24 is a month, or a day of an unknown year.
		return [readings]float64{dayStart(n[0], named, "1"), none, dayStart("2000", named, n[0])}
	case month > 0 && len(n) == 2 && len(n[0]) == 4:
		return unambiguous(dayStart(n[0], named, n[1]))
	case month > 0 && len(n) == 2:
		return unambiguous(dayStart(n[1], named, n[0]))
	case month > 0:
	case len(n) == 1 && len(text) == 8 && len(n[0]) == 8:
		return unambiguous(dayStart(text[:4], text[4:6], text[6:]))
	case len(n) == 2 && strings.Contains(text, "."): // This is a number with a fraction.
	case len(n) == 2 && len(n[0]) == 4:
		return unambiguous(dayStart(n[0], n[1], "1"))
	case len(n) == 2 && len(n[1]) == 4:
		return unambiguous(dayStart(n[1], n[0], "1"))
	case len(n) == 3 && (len(text) >= 8 || !strings.Contains(text, ".")): // 1.2.10 is a version.
		return [readings]float64{dayStart(n[0], n[1], n[2]), dayStart(n[2], n[1], n[0]), dayStart(n[2], n[0], n[1])}
	}
	return unambiguous(none)
}

// dayStart returns a date as a Unix time, or NaN if there is no such date.
func dayStart(yearText, monthText, dayText string) float64 {
	year, month, dayOfMonth := atoi(yearText), atoi(monthText), atoi(dayText)
	if len(yearText) == 2 { // As in POSIX, these are the years 1969 to 2068.
		year = 1969 + (year+31)%100
	}
	if year < 1600 || year > 2300 || month < 1 || month > 12 || dayOfMonth < 1 || dayOfMonth > 31 {
		return math.NaN()
	}
	return float64(time.Date(year, time.Month(month), dayOfMonth, 0, 0, 0, 0, time.UTC).Unix())
}

// A numberForm is a way to write a date as a number.
type numberForm int

const (
	noDate       numberForm = iota
	yearNumber              // 2024
	serialNumber            // 45296, a spreadsheet's count of days
	monthNumber             // 202401
	dayNumber               // 20240105, also with hhmm or hhmmss after it
	unixNumber              // 1704412800, also in milliseconds, microseconds or nanoseconds
)

// formOf returns the kind of date that x could be.
func formOf(x float64) numberForm {
	whole := x == math.Trunc(x)
	isMonth := func(n int) bool { return n >= 180001 && n <= 210012 && n%100 >= 1 && n%100 <= 12 }
	isDay := func(x float64) bool { return x < 1e8 && isMonth(int(x)/100) && int(x)%100 >= 1 && int(x)%100 <= 31 }
	switch {
	case !(x >= 1800 && x < 1e19):
		return noDate
	case whole && x <= 2100:
		return yearNumber
	case x >= 20_000 && x <= 60_000:
		return serialNumber
	case whole && x < 1e6 && isMonth(int(x)):
		return monthNumber
	case whole && (isDay(x) || isDay(x/1e4) || isDay(x/1e6)):
		return dayNumber
	}
	for x > 1e11 {
		x /= 1000
	}
	if x >= 6e8 && x <= 2.5e9 { // 1989 to 2049
		return unixNumber
	}
	return noDate
}
