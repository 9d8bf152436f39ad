// Package parallel spreads work over runtime.GOMAXPROCS(0) goroutines. Callers
// divide their work into tasks by its size alone, so results never depend on the
// number of goroutines.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Limit sets the number of threads; 0 keeps the runtime's choice. More threads than cores gain
// nothing, and each takes buffers, so beyond a few they are not granted.
func Limit(threads int) {
	const alwaysGranted = 16
	most := max(runtime.NumCPU(), alwaysGranted)
	if threads > 0 {
		runtime.GOMAXPROCS(min(threads, most))
	} else if runtime.GOMAXPROCS(0) > most {
		runtime.GOMAXPROCS(most)
	}
}

// Workers returns how many goroutines For uses for n tasks.
func Workers(n int) int {
	return max(1, min(n, runtime.GOMAXPROCS(0)))
}

// For calls do for each task in [0, n), starting them in order. The worker's
// number picks its scratch space from a Local.
func For(n int, do func(worker, task int)) {
	var next atomic.Int64
	work := func(worker int) {
		for task := int(next.Add(1)) - 1; task < n; task = int(next.Add(1)) - 1 {
			do(worker, task)
		}
	}
	var others sync.WaitGroup
	var panicked atomic.Pointer[any]
	for worker, count := 1, Workers(n); worker < count; worker++ {
		others.Go(func() {
			defer forwardPanic(func(cause any) { panicked.Store(&cause) })
			work(worker)
		})
	}
	work(0)
	if others.Wait(); panicked.Load() != nil {
		panic(*panicked.Load())
	}
}

// forwardPanic, when deferred, recovers a panic and passes its value to forward.
// The panic is then raised again on the caller's goroutine, where a command can
// report it in one line and remove its unfinished files.
func forwardPanic(forward func(cause any)) {
	if cause := recover(); cause != nil {
		forward(cause)
	}
}

// Ranges calls do for consecutive ranges of at most size that cover [0, n).
func Ranges(n, size int, do func(worker, lo, hi int)) {
	For((n+size-1)/size, func(worker, task int) {
		do(worker, task*size, min(n, (task+1)*size))
	})
}

// A Job computes something and returns the function that delivers it.
type Job func() (deliver func() error, err error)

// A Queue runs a few jobs at a time and delivers their results in the order
// given, on the caller's goroutine. The zero value is ready to use. After an
// error it must be dropped.
type Queue struct {
	running []chan func() error
}

// Go starts job, and delivers earlier ones to keep the queue short.
func (q *Queue) Go(job Job) error {
	done := make(chan func() error, 1)
	q.running = append(q.running, done)
	go func() {
		defer forwardPanic(func(cause any) { done <- func() error { panic(cause) } })
		deliver, err := job()
		if err != nil {
			deliver = func() error { return err }
		}
		done <- deliver
	}()
	return q.deliverAllBut(runtime.GOMAXPROCS(0))
}

// Wait delivers every job that is left.
func (q *Queue) Wait() error {
	return q.deliverAllBut(0)
}

func (q *Queue) deliverAllBut(keep int) error {
	for len(q.running) > keep {
		deliver := <-q.running[0]
		q.running = q.running[1:]
		if err := deliver(); err != nil {
			return err
		}
	}
	return nil
}

// A Local holds a T for each worker, however many there turn out to be. The
// zero value is ready to use.
type Local[T any] struct {
	mutex  sync.Mutex
	values []*T
}

// Get returns the worker's T, which is zero at first.
func (l *Local[T]) Get(worker int) *T {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	for len(l.values) <= worker {
		l.values = append(l.values, new(T))
	}
	return l.values[worker]
}
