package npy

import (
	"bytes"
	"fmt"
	"math/big"
	"time"
)

// ticksFormat returns the function that writes a datetime64 or a timedelta64 in
// ISO 8601, or nil if the unit is not one of years to nanoseconds.
func ticksFormat(isDate bool, unit string) func(dst []byte, ticks int64) []byte {
	const day = 24 * time.Hour
	tick := map[string]time.Duration{
		"W": 7 * day, "D": day, "h": time.Hour, "m": time.Minute, "s": time.Second,
		"ms": time.Millisecond, "us": time.Microsecond, "ns": time.Nanosecond,
	}[unit]
	months := map[string]int{"Y": 12, "M": 1}[unit]
	switch {
	case months > 0 && isDate:
		return func(dst []byte, ticks int64) []byte {
			return time.Unix(0, 0).UTC().AddDate(0, months*int(ticks), 0).AppendFormat(dst, time.DateOnly)
		}
	case months > 0:
		return func(dst []byte, ticks int64) []byte { return fmt.Appendf(dst, "P%d%s", ticks, unit) }
	case tick == 0:
		return nil
	case !isDate:
		return func(dst []byte, ticks int64) []byte {
			seconds := big.NewRat(ticks, 1e9)
			digits := []byte(seconds.Mul(seconds, big.NewRat(int64(tick), 1)).FloatString(9))
			return fmt.Appendf(dst, "PT%sS", bytes.TrimSuffix(bytes.TrimRight(digits, "0"), []byte(".")))
		}
	}
	layout := "2006-01-02T15:04:05.999999999"
	if tick >= day {
		layout = time.DateOnly
	}
	return func(dst []byte, ticks int64) []byte {
		if perSecond := int64(time.Second / tick); perSecond > 0 {
			return time.Unix(ticks/perSecond, ticks%perSecond*int64(tick)).UTC().AppendFormat(dst, layout)
		}
		return time.Unix(ticks*int64(tick/time.Second), 0).UTC().AppendFormat(dst, layout)
	}
}
