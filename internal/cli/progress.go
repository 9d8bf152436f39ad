package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tylerkit/tylerkit/internal/base/ram"
)

// progress is what the line on a terminal says.
type progress struct {
	text string
	// reading marks progress through the input. Its line shows no clock, since the
	// time may be spent waiting for an earlier command in the pipeline.
	reading bool
}

func (p progress) line(elapsed time.Duration) string {
	if p.reading || p.text == "" {
		return p.text
	}
	return fmt.Sprintf("%s, %.0f s", p.text, elapsed.Seconds())
}

func (m *Console) setProgress(p progress) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.progress = p
}

// Busy names work whose end cannot be foreseen.
func (m *Console) Busy(text string) {
	if m.terminal {
		m.setProgress(progress{text: text})
	}
}

// Progress says how far the work is, as in 3 of 200 "trials". With a total of
// 0, which stands for unknown, the count is shown without a bar.
func (m *Console) Progress(done, total int, unit string) {
	if m.terminal && total > 0 {
		m.Busy(fmt.Sprintf("%s %d of %d %s", bar(float64(done)/float64(total)), done, total, unit))
	} else if m.terminal {
		m.Busy(fmt.Sprintf("%d %s", done, unit))
	}
}

func bar(fraction float64) string {
	const width = 24
	filled := min(width, int(width*fraction))
	return "[" + strings.Repeat("#", filled) + strings.Repeat(".", width-filled) + "]"
}

// Metered returns a reader of file that shows on a terminal how much has been read.
func (m *Console) Metered(file *os.File, waiting *atomic.Bool) io.Reader {
	if !m.terminal {
		return file
	}
	counted := &meter{console: m, file: file, waiting: waiting}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
		counted.size = info.Size()
		return seekingMeter{counted}
	}
	return counted
}

type meter struct {
	console *Console
	waiting *atomic.Bool // no work can start before the input ends
	file    *os.File
	size    int64 // 0 for a pipe
	read    atomic.Int64
}

func (m *meter) Read(p []byte) (int, error) { return m.count(m.file.Read(p)) }

func (m *meter) count(n int, err error) (int, error) {
	read := m.read.Add(int64(n))
	text := fmt.Sprintf("%s read", ram.Size(read))
	switch {
	case m.size > 0:
		text = fmt.Sprintf("%s %s of %s read", bar(float64(read)/float64(m.size)), ram.Size(min(read, m.size)), ram.Size(m.size))
	case m.waiting.Load():
		text += "; the work starts when the input ends"
	}
	m.console.setProgress(progress{text, true})
	return n, err
}

// A seekingMeter lets a regular file still be read in any order.
type seekingMeter struct{ *meter }

func (m seekingMeter) ReadAt(p []byte, at int64) (int, error) { return m.count(m.file.ReadAt(p, at)) }

func (m seekingMeter) Seek(offset int64, whence int) (int64, error) {
	return m.file.Seek(offset, whence)
}
