package pandas

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// PeriodFormat returns a function that appends a period as pandas prints it, or nil if the frequency is unknown.
// A period is stored as its ordinal, which counts from 1970. Frequencies from before pandas 2.2 are known too.
func PeriodFormat(frequency string) func(dst []byte, ordinal int64) []byte {
	// A multiple, as in 15min, changes a period's length and not its ordinal.
	unit, anchor, _ := strings.Cut(strings.TrimLeft(frequency, "0123456789"), "-")
	switch unit {
	case "Y", "A", "YE": // fiscal years and quarters are counted and printed like those of the calendar
		return func(dst []byte, n int64) []byte { return fmt.Appendf(dst, "%d", 1970+n) }
	case "Q", "QE":
		return func(dst []byte, n int64) []byte {
			years, quarter := floorDivide(n, 4)
			return fmt.Appendf(dst, "%dQ%d", 1970+years, quarter+1)
		}
	case "M", "ME":
		return func(dst []byte, n int64) []byte {
			years, month := floorDivide(n, 12)
			return fmt.Appendf(dst, "%d-%02d", 1970+years, month+1)
		}
	case "W":
		return weekFormat(anchor)
	case "B":
		return func(dst []byte, n int64) []byte {
			weeks, weekday := floorDivide(n+daysSinceMonday, 5)
			return appendDay(dst, 7*weeks+weekday-daysSinceMonday)
		}
	case "D":
		return appendDay
	case "h", "H":
		return clockFormat(time.Hour, "15:04")
	case "min", "T":
		return clockFormat(time.Minute, "15:04")
	case "s", "S":
		return clockFormat(time.Second, "15:04:05")
	case "ms", "L":
		return clockFormat(time.Millisecond, "15:04:05.000")
	case "us", "U":
		return clockFormat(time.Microsecond, "15:04:05.000000")
	case "ns", "N":
		return clockFormat(time.Nanosecond, "15:04:05.000000000")
	}
	return nil
}

// daysSinceMonday places 1 January 1970, a Thursday, in its week.
const daysSinceMonday = 3

// weekFormat prints the first and last day of weeks that end on lastDay, by default Sunday.
func weekFormat(lastDay string) func([]byte, int64) []byte {
	afterSunday := slices.Index([]string{"SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"}, lastDay)
	if lastDay == "" {
		afterSunday = 0
	} else if afterSunday < 0 {
		return nil
	}
	return func(dst []byte, n int64) []byte {
		last := 7*n - daysSinceMonday - 1 + int64(afterSunday)
		return appendDay(append(appendDay(dst, last-6), '/'), last)
	}
}

func clockFormat(tick time.Duration, layout string) func([]byte, int64) []byte {
	return func(dst []byte, n int64) []byte {
		day, ticks := floorDivide(n, int64(24*time.Hour/tick))
		return time.Time{}.Add(time.Duration(ticks)*tick).AppendFormat(append(appendDay(dst, day), ' '), layout)
	}
}

func appendDay(dst []byte, day int64) []byte {
	return time.Unix(86400*day, 0).UTC().AppendFormat(dst, time.DateOnly)
}

func floorDivide(n, divisor int64) (quotient, remainder int64) {
	if n%divisor < 0 {
		return n/divisor - 1, n%divisor + divisor
	}
	return n / divisor, n % divisor
}
