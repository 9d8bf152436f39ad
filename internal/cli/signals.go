package cli

import (
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/tylerkit/tylerkit/internal/base/atomicfile"
)

// BeforeCreate makes sure that an interrupt removes unfinished files.
func (m *Console) BeforeCreate() { m.onInterrupt() }

// catchInterrupts tidies up when a signal comes. Catching signals slows the start,
// so it is put off until there is a file to remove or a progress line to wipe.
func (m *Console) catchInterrupts() {
	caught := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // A signal that nohup ignores must stay ignored.
			signal.Notify(caught, s)
		}
	}
	go func() {
		s := <-caught
		if atomicfile.Abort() > 0 {
			m.finish(fmt.Errorf("stopped by a signal (%v); no unfinished file was kept", s))
		} else {
			m.BeforeOutput(true)
		}
		dieOf(s)
	}()
}

// dieOf ends the process by the signal itself, so that a shell loop stops too.
func dieOf(s os.Signal) {
	signal.Reset(s)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
		time.Sleep(time.Second)
	}
	os.Exit(1)
}
