package ram

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Go lets garbage grow to the size of the live heap, which would double the
// memory of a large fit. Matrices cost nothing to scan, so collecting often is cheap.
const (
	leastPercent = 8
	leastGarbage = 16 << 20
	// Go first collects when the heap reaches this percentage of 4 MB, so a small
	// run never collects at all.
	startPercent = 100 * leastGarbage / (4 << 20)
)

// TuneCollector limits garbage to a small part of the heap, unless GOGC is set.
func TuneCollector() {
	if os.Getenv("GOGC") == "" {
		setGarbagePercent(startPercent)
	}
}

// setGarbagePercent also arranges to choose again after the next collection.
func setGarbagePercent(percent int) {
	debug.SetGCPercent(percent)
	runtime.AddCleanup(new(*int), func(struct{}) {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		setGarbagePercent(int(min(startPercent, max(leastPercent, 100*leastGarbage/(1+live[0].Value.Uint64())))))
	}, struct{}{})
}
