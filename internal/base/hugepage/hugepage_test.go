package hugepage

import (
	"runtime"
	"slices"
	"testing"
)

func isZero(x float64) bool  { return x == 0 }
func notZero(x float64) bool { return x != 0 }

func TestSlicesAreLikeMake(t *testing.T) {
	for _, n := range []int{0, 1, pageValues/2 - 1, pageValues / 2, pageValues, 3*pageValues + 5} {
		for _, values := range [][]float64{Floats(n), Recycled(n)} {
			if Touch(values); len(values) != n || cap(values) != n || slices.ContainsFunc(values, notZero) {
				t.Errorf("asked for %d zeros, got length %d and capacity %d", n, len(values), cap(values))
			}
		}
	}
	if gap := untilPage(Floats(pageValues), pageValues); gap != 0 {
		t.Errorf("Floats starts %d values before a page", gap)
	}
}

func TestNeighboursAreSpared(t *testing.T) {
	for _, size := range []int{0, 3, 9000, 2*pageValues + 77} {
		all := slices.Repeat([]float64{1}, size+2002)
		middle := all[1001:][:size]
		Touch(middle)
		released := Release(middle)
		if slices.ContainsFunc(all[:1001], isZero) || slices.ContainsFunc(all[1001+size:], isZero) {
			t.Errorf("values beside %d others were lost", size)
		}
		if runtime.GOOS == "linux" && size > pageValues && (!released || middle[size/2] != 0) {
			t.Error("the memory was not given back")
		}
	}
}

func TestMove(t *testing.T) {
	for _, at := range []int{0, 1, pageValues - 1, pageValues + 1000} {
		for _, n := range []int{5, 2 * pageValues, 3*pageValues + 77} {
			all, part := Floats(at+n+1), Part(n, at)
			for i := range all {
				all[i] = -1
			}
			for i := range part {
				part[i] = float64(i)
			}
			want := slices.Concat(all[:at], part, all[at+n:])
			if Move(all[at+1:], part) {
				t.Fatal("pages were moved though they start at different places")
			}
			if !Move(all[at:], part) {
				copy(all[at:], part)
			}
			clear(part) // The memory must still be usable, and no longer shared.
			if !slices.Equal(all, want) {
				t.Errorf("%d values that were moved to %d differ", n, at)
			}
		}
	}
}
