// Package ram says how much memory is available, and keeps the garbage collector
// from wasting it.
package ram

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"sync"
	"time"
)

// Small is a number of bytes that any machine has to spare.
const Small = 16 << 20

// A Size is a number of bytes.
type Size int64

func (s Size) String() string { return formatBytes(float64(s)) }

func formatBytes(bytes float64) string {
	units := []string{"bytes", "kB", "MB", "GB", "TB", "PB"}
	for len(units) > 1 && bytes >= 999.5 {
		bytes, units = bytes/1000, units[1:]
	}
	return strconv.FormatFloat(bytes, 'g', 3, 64) + " " + units[0]
}

// Set reads a size such as 200MB, 1.5G or 512MiB.
func (s *Size) Set(text string) error {
	number := strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "B")
	base, factor := 1000.0, 1.0
	if binary, ok := strings.CutSuffix(number, "I"); ok {
		number, base = binary, 1024
	}
	for i, prefix := range []string{"K", "M", "G", "T"} {
		if bare, ok := strings.CutSuffix(number, prefix); ok {
			number, factor = bare, math.Pow(base, float64(i+1))
			break
		}
	}
	x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if bytes := x * factor; err == nil && bytes >= 1000 && bytes < 1<<62 {
		*s = Size(bytes)
		return nil
	}
	return errors.New("give a size with its unit, such as 200MB or 4GB")
}

// Available returns the bytes that the process can use, with those that it holds already: what
// other processes leave of the machine and of its cgroup, within its ulimit. That changes
// as they run, so whoever piles up data should keep asking, which is cheap.
func Available() int64 {
	const freshFor = 10 * time.Millisecond
	latest.Lock()
	defer latest.Unlock()
	if time.Since(latest.at) > freshFor {
		latest.bytes, latest.at = availableMemory(), time.Now()
	}
	return latest.bytes
}

var latest struct {
	sync.Mutex
	bytes int64
	at    time.Time
}

// Need returns an error if work takes more bytes than are available. what
// describes the work, and remedy says what to do instead.
func Need(bytes float64, what, remedy string) error {
	if bytes <= Small || bytes <= float64(Available()) {
		return nil
	}
	return fmt.Errorf("%s needs %s of memory, and %s is available; %s",
		what, formatBytes(bytes), Size(Available()), remedy)
}
