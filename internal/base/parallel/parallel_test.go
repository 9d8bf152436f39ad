package parallel

import (
	"errors"
	"runtime"
	"slices"
	"testing"
)

func TestRangesCoverEachIndexOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	for _, n := range []int{0, 1, 7, 8, 1001} {
		seen := make([]int, n)
		Ranges(n, 8, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				seen[i]++
			}
		})
		if !slices.Equal(seen, slices.Repeat([]int{1}, n)) {
			t.Errorf("%d indices were seen %v times", n, seen)
		}
	}
}

func TestAQueueDeliversInOrderUpToTheFirstError(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	var queue Queue
	var delivered []int
	var err error
	broken, secondDone := errors.New("broken"), make(chan bool)
	for i := 0; err == nil; i++ {
		err = queue.Go(func() (func() error, error) {
			switch i {
			case 0:
				<-secondDone
			case 1:
				close(secondDone)
			case 4:
				return nil, broken
			}
			return func() error { delivered = append(delivered, i); return nil }, nil
		})
	}
	if !errors.Is(err, broken) || !slices.Equal(delivered, []int{0, 1, 2, 3}) {
		t.Errorf("delivered %v, and then %v", delivered, err)
	}
}

func TestPanicsReachTheCaller(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	defer func() {
		if cause := recover(); cause != "lost" {
			t.Errorf("recovered %v", cause)
		}
	}()
	var queue Queue
	otherStarted := make(chan bool)
	_ = queue.Go(func() (func() error, error) {
		For(2, func(worker, _ int) {
			if worker == 0 {
				<-otherStarted
				return
			}
			close(otherStarted)
			panic("lost")
		})
		return func() error { return nil }, nil
	})
	_ = queue.Wait()
}
