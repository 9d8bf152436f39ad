package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/dataset"
)

// A Console is all that a command says on standard error. Its methods are safe
// for concurrent use.
type Console struct {
	name           string
	quiet, verbose bool
	stderr         io.Writer
	onInterrupt    func() // arranges to tidy up after a signal

	mutex    sync.Mutex
	terminal bool
	held     []string // notes wait a moment, so that an early error stands alone
	topics   map[string]bool
	summary  string
	progress progress
	drawn    string // the progress line that is on the screen
	noBar    bool
	finished bool
}

// Note warns of something that does not stop the command. Of the notes on one
// topic only the first is shown, however many groups raise it.
func (m *Console) Note(note diag.Note) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	topic := cmp.Or(note.Topic, note.Text)
	if m.quiet || m.topics[topic] {
		return
	}
	if m.topics == nil {
		m.topics = map[string]bool{}
	}
	m.topics[topic] = true
	m.held = append(m.held, note.Text)
}

// Notes calls Note with each of them.
func (m *Console) Notes(notes []diag.Note) {
	for _, note := range notes {
		m.Note(note)
	}
}

// Notef calls Note with a note whose topic is its format.
func (m *Console) Notef(format string, args ...any) { m.Note(diag.Notef(format, args...)) }

// Resultf describes a result: at once under -v, and else as the summary.
func (m *Console) Resultf(format string, args ...any) {
	if m.verbose {
		m.Verbosef(format, args...)
	} else {
		m.Summaryf(format, args...)
	}
}

// Verbosef says something under -v.
func (m *Console) Verbosef(format string, args ...any) {
	if m.verbose {
		m.mutex.Lock()
		defer m.mutex.Unlock()
		m.say(fmt.Sprintf(format, args...))
	}
}

// Summaryf sets the line that ends a successful run on a terminal.
func (m *Console) Summaryf(format string, args ...any) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.summary = fmt.Sprintf(format, args...)
}

// start arranges to show held notes, and progress, once the run has lasted a second.
func (m *Console) start() {
	m.terminal = !m.quiet && dataset.IsTerminal(m.stderr) && os.Getenv("TERM") != "dumb"
	began := time.Now()
	time.AfterFunc(time.Second, func() {
		if m.terminal {
			m.onInterrupt()
		}
		for ; m.refresh(time.Since(began)); time.Sleep(200 * time.Millisecond) {
		}
	})
}

func (m *Console) refresh(elapsed time.Duration) (again bool) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.finished {
		return false
	}
	m.showNotes()
	// Drawing only on a change leaves the line to whichever command of a pipeline is busy.
	if line := m.progress.line(elapsed); line != m.drawn && !m.noBar {
		_, _ = fmt.Fprintf(m.stderr, "\r%s: %s\x1b[K\r", m.name, line)
		m.drawn = line
	}
	return true
}

// BeforeOutput shows held notes, which a closed pipe would otherwise lose, and
// keeps the bar out of output that goes to the terminal.
func (m *Console) BeforeOutput(toTerminal bool) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.showNotes()
	if toTerminal {
		m.erase()
		m.noBar = true
	}
}

func (m *Console) finish(err error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.finished = true
	m.erase()
	if err != nil {
		m.say(err.Error())
		return
	}
	m.showNotes()
	if m.terminal && m.summary != "" {
		m.say(m.summary)
	}
}

func (m *Console) showNotes() {
	for _, text := range m.held {
		m.say("note: " + text)
	}
	m.held = nil
}

func (m *Console) erase() {
	if m.drawn != "" {
		_, _ = fmt.Fprint(m.stderr, "\r\x1b[K")
		m.drawn = ""
	}
}

// say writes one line. Control characters from users' text are spelled out.
func (m *Console) say(text string) {
	m.erase()
	var line strings.Builder
	if m.terminal {
		line.WriteString("\x1b[K") // Another stage's progress line may be there.
	}
	for _, r := range m.name + ": " + text {
		if unicode.IsControl(r) {
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			line.WriteRune(r)
		}
	}
	_, _ = fmt.Fprintln(m.stderr, line.String())
}
