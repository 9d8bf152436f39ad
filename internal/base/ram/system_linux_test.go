package ram

import (
	"testing"
	"testing/fstest"
)

func TestWhatOthersUseOfACgroupIsNotAvailable(t *testing.T) {
	const version2 = "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"
	for name, c := range map[string]struct {
		files map[string]string
		usage string
	}{
		"version 2, limited above the task": {map[string]string{
			"proc/self/cgroup": "0::/job/step\n", "proc/self/mountinfo": version2,
			"sys/fs/cgroup/job/step/memory.max": "max\n", "sys/fs/cgroup/job/memory.max": "200000000\n",
			"sys/fs/cgroup/job/memory.stat": "anon 1\ninactive_file 20000000\nactive_file 10000000\n",
		}, "sys/fs/cgroup/job/memory.current"},
		"version 1, in a container": {map[string]string{
			"proc/self/cgroup":    "4:memory:/docker/a\n1:cpu:/\n0::/\n",
			"proc/self/mountinfo": "1 2 0:3 / /c rw - cgroup cgroup rw,cpu\n4 2 0:5 /docker/a /m rw - cgroup cgroup rw,memory\n",

			"m/memory.limit_in_bytes": "9223372036854771712\n",
			"m/memory.stat": "active_file 1\nhierarchical_memory_limit 200000000\n" +
				"total_inactive_file 20000000\ntotal_active_file 10000000\n",
		}, "m/memory.usage_in_bytes"},
	} {
		root := fstest.MapFS{"proc/self/status": {Data: []byte("Name:\trho\nRssAnon:\t    1000 kB\n")}}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		available := newGauge(root)
		// The cached 30 MB are free, and so are the process's own 1,024,000 bytes.
		for usage, want := range map[string]int64{"31024000": 200e6, "131024000": 100e6, "230000000": Small} {
			root[c.usage] = &fstest.MapFile{Data: []byte(usage + "\n")}
			if got := available(); got != want {
				t.Errorf("%s: with %s in use, %d bytes are available; want %d", name, usage, got, want)
			}
		}
	}
}
