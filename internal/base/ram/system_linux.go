package ram

import (
	"io/fs"
	"math"
	"os"
	"sync"

	"github.com/pbnjay/memory"
	"golang.org/x/sys/unix"
)

var gauge = sync.OnceValue(func() func() int64 { return newGauge(os.DirFS("/")) })

func availableMemory() int64 { return gauge()() }

// newGauge finds the limits, and returns a function that measures what they leave at the time of its call.
func newGauge(root fs.FS) func() int64 {
	groups, most := limitingCgroups(root), min(int64(memory.TotalMemory()), roomInUlimits(root))
	return func() int64 {
		own, _ := numberAfter(readText(root, "proc/self/status"), "RssAnon:")
		available := most
		if free, ok := numberAfter(readText(root, "proc/meminfo"), "MemAvailable:"); ok {
			available = min(available, free+own)
		}
		for _, group := range groups {
			available = min(available, group.room(root, own))
		}
		return max(available, Small)
	}
}

// roomInUlimits needs no second look, since no other process counts against these limits.
func roomInUlimits(root fs.FS) int64 {
	room := int64(math.MaxInt64)
	for resource, field := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur < math.MaxInt64 {
			used, _ := numberAfter(readText(root, "proc/self/status"), field)
			room = min(room, int64(limit.Cur)-used)
		}
	}
	return room
}
