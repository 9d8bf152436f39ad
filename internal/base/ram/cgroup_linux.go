package ram

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// A cgroup is a control group with a limit on memory, which all its processes share.
type cgroup struct {
	folder string
	limit  int64
	// The two versions of cgroups name these differently.
	usageFile, statPrefix string
}

// limitingCgroups returns those of the process's cgroup and its ancestors that have a limit.
// Slurm, for one, limits the job, some levels above the task. root is the file system's root.
func limitingCgroups(root fs.FS) (groups []cgroup) {
	for membership := range strings.Lines(readText(root, "proc/self/cgroup")) {
		parts := strings.SplitN(strings.TrimSuffix(membership, "\n"), ":", 3)
		if len(parts) < 3 || parts[1] != "" && !slices.Contains(strings.Split(parts[1], ","), "memory") {
			continue
		}
		version2 := parts[1] == ""
		group, limitFile := cgroup{usageFile: "memory.usage_in_bytes", statPrefix: "total_"}, "memory.limit_in_bytes"
		if version2 {
			group, limitFile = cgroup{usageFile: "memory.current"}, "memory.max"
		}
		for _, folder := range cgroupFolders(root, parts[2], version2) {
			group.folder, group.limit = folder, math.MaxInt64
			if limit, ok := numberAfter(readText(root, folder+"/"+limitFile), ""); ok {
				group.limit = limit
			}
			// A container cannot see its ancestors, but version 1 reports their lowest limit.
			if !version2 {
				if limit, ok := numberAfter(readText(root, folder+"/memory.stat"), "hierarchical_memory_limit "); ok {
					group.limit = min(group.limit, limit)
				}
			}
			if group.limit < 1<<62 { // Version 1 writes "no limit" as nearly 2⁶³.
				groups = append(groups, group)
			}
		}
	}
	return groups
}

// cgroupFolders returns the folders of the named cgroup and of its ancestors, as far as they are mounted.
func cgroupFolders(root fs.FS, name string, version2 bool) (folders []string) {
	for line := range strings.Lines(readText(root, "proc/self/mountinfo")) {
		before, after, _ := strings.Cut(line, " - ")
		mount, system := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(system) < 3 {
			continue
		}
		version1 := system[0] == "cgroup" && slices.Contains(strings.Split(system[2], ","), "memory")
		below, inside := strings.CutPrefix(name+"/", strings.TrimSuffix(mount[3], "/")+"/")
		if !inside || version2 && system[0] != "cgroup2" || !version2 && !version1 {
			continue
		}
		for below = path.Clean("/" + below); ; below = path.Dir(below) {
			if folders = append(folders, path.Join(mount[4], below)[1:]); below == "/" {
				return folders
			}
		}
	}
	return nil
}

// room returns what the cgroup leaves for a process that holds own bytes already. Cached files
// count as free, since the kernel drops them on demand.
func (c cgroup) room(root fs.FS, own int64) int64 {
	used, _ := numberAfter(readText(root, c.folder+"/"+c.usageFile), "")
	stat := readText(root, c.folder+"/memory.stat")
	active, _ := numberAfter(stat, c.statPrefix+"active_file ")
	inactive, _ := numberAfter(stat, c.statPrefix+"inactive_file ")
	return c.limit - max(0, used-active-inactive-own)
}

// readText returns a file's content, or "" if the system has no such file.
func readText(root fs.FS, name string) string {
	text, _ := fs.ReadFile(root, name)
	return string(text)
}

// numberAfter returns the number on the first line that starts with label, in bytes.
func numberAfter(text, label string) (int64, bool) {
	_, rest, _ := strings.Cut("\n"+text, "\n"+label)
	line, _, _ := strings.Cut(rest, "\n")
	digits, inKilobytes := strings.CutSuffix(line, "kB")
	number, err := strconv.ParseInt(strings.TrimSpace(digits), 10, 64)
	if inKilobytes {
		number <<= 10
	}
	return number, err == nil
}
