package command

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"golang.org/x/term"
)

// messages is all that a command says on standard error. Its methods are safe
// for concurrent use.
type messages struct {
	name           string
	quiet, verbose bool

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

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// Notef warns of something that does not stop the command. Of the notes with
// one format only the first is shown, however many groups raise it.
func (m *messages) Notef(format string, args ...any) {
	m.note(format, fmt.Sprintf(format, args...))
}

// Note is Notef for a text that is whole, and is its own kind.
func (m *messages) Note(text string) { m.note(text, text) }

func (m *messages) note(topic, text string) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.quiet || m.topics[topic] {
		return
	}
	if m.topics == nil {
		m.topics = map[string]bool{}
	}
	m.topics[topic] = true
	m.held = append(m.held, text)
}

// Resultf describes a result: at once under -v, and else as the summary.
func (m *messages) Resultf(format string, args ...any) {
	if m.verbose {
		m.Verbosef(format, args...)
	} else {
		m.Summaryf(format, args...)
	}
}

// Verbosef says something under -v.
func (m *messages) Verbosef(format string, args ...any) {
	if m.verbose {
		m.mutex.Lock()
		defer m.mutex.Unlock()
		m.say(fmt.Sprintf(format, args...))
	}
}

// Summaryf sets the line that ends a successful run on a terminal.
func (m *messages) Summaryf(format string, args ...any) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.summary = fmt.Sprintf(format, args...)
}

// start begins the upkeep of a run that lasts more than a second.
func (m *messages) start(beforeDrawing func()) {
	m.terminal = !m.quiet && isTerminal(os.Stderr) && os.Getenv("TERM") != "dumb"
	began := time.Now()
	time.AfterFunc(time.Second, func() {
		if m.terminal {
			beforeDrawing()
		}
		for ; m.refresh(time.Since(began)); time.Sleep(200 * time.Millisecond) {
		}
	})
}

func (m *messages) refresh(elapsed time.Duration) (again bool) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.finished {
		return false
	}
	m.release()
	// Drawing only on a change lets the busy stage of a pipeline have the line.
	if line := m.progress.line(elapsed); line != m.drawn && !m.noBar {
		fmt.Fprintf(os.Stderr, "\r%s: %s\x1b[K\r", m.name, line)
		m.drawn = line
	}
	return true
}

// beforeOutput shows held notes, which a closed pipe would otherwise lose, and
// keeps the bar out of output that goes to the terminal.
func (m *messages) beforeOutput(toTerminal bool) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.release()
	if toTerminal {
		m.erase()
		m.noBar = true
	}
}

func (m *messages) finish(err error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.finished = true
	m.erase()
	if err != nil {
		m.say(err.Error())
		return
	}
	m.release()
	if m.terminal && m.summary != "" {
		m.say(m.summary)
	}
}

func (m *messages) release() {
	for _, text := range m.held {
		m.say("note: " + text)
	}
	m.held = nil
}

func (m *messages) erase() {
	if m.drawn != "" {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
		m.drawn = ""
	}
}

// say writes one line. Control characters from users' text are spelled out.
func (m *messages) say(text string) {
	m.erase()
	var line strings.Builder
	if m.terminal {
		line.WriteString("\x1b[K") // another stage's bar may be there
	}
	for _, r := range m.name + ": " + text {
		if unicode.IsControl(r) {
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			line.WriteRune(r)
		}
	}
	fmt.Fprintln(os.Stderr, line.String())
}
