package ram

import (
	"os"
	"strconv"
	"strings"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"
	"golang.org/x/sys/unix"
)

func availableMemory() int64 {
	available := memory.TotalMemory()
	if free, ok := procKilobytes("/proc/meminfo", "MemAvailable:"); ok {
		available = free
	}
	if limit, err := memlimit.FromCgroup(); err == nil {
		available = min(available, limit)
	}
	for resource, field := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur != unix.RLIM_INFINITY {
			used, _ := procKilobytes("/proc/self/status", field)
			available = min(available, max(limit.Cur-min(limit.Cur, used), Small))
		}
	}
	return int64(available)
}

func procKilobytes(file, field string) (bytes uint64, ok bool) {
	text, _ := os.ReadFile(file)
	_, rest, _ := strings.Cut(string(text), field)
	number, _, _ := strings.Cut(rest, "kB")
	kilobytes, err := strconv.ParseUint(strings.TrimSpace(number), 10, 64)
	return kilobytes << 10, err == nil
}
