// Package shard runs one fit over rows in several files, a round at a time. Each
// shard is summed at the current State, anywhere, and the Sums are merged into
// the next. Both are files, and name what they were made from, so that a missing,
// doubled or stale sum is never merged.
package shard

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/tylerkit/tylerkit/internal/base/archive"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// The formats; docs/models.md describes them.
var (
	stateFormat = archive.Format{Kind: "state", Version: 1}
	sumFormat   = archive.Format{Kind: "sum", Version: 1}
)

// A Place is a shard's number, from 1, and the number of shards.
type Place struct{ Index, Count int }

// Valid reports whether there can be such a shard.
func (p Place) Valid() bool { return 1 <= p.Index && p.Index <= p.Count && p.Count <= 1<<24 }

func (p Place) String() string { return fmt.Sprintf("%d/%d", p.Index, p.Count) }

// columns are the features of a fit.
type columns struct {
	Features []string
	noHeader bool
}

// Schema returns the features as those of a table.
func (c columns) Schema() matio.Schema {
	schema := matio.Schema{NoHeader: c.noHeader}
	for _, name := range c.Features {
		schema.Columns = append(schema.Columns, matio.Column{Name: name})
	}
	return schema
}

func (c columns) start(w io.Writer, format archive.Format) *archive.Writer {
	file := archive.NewWriter(w, format)
	file.NextSection()
	file.Text("features", c.Features...)
	file.Text("header", strconv.FormatBool(!c.noHeader))
	return file
}

func read(r io.Reader, format archive.Format) (archive.Section, columns, error) {
	sections, err := archive.Read(r, format)
	if err != nil {
		return nil, columns{}, err
	}
	s := sections[0]
	return s, columns{s.Text("features"), only(s.Text("header")) == "false"}, nil
}

// only returns the text of a part that holds one string.
func only(text []string) string { return strings.Join(text, "") }

// A State is a fit between two rounds.
type State struct {
	columns
	rounds       *shrink.Rounds
	settings     string   // the flags of the first merge
	fingerprints []string // of each shard's rows
	id           string   // a hash that tells it from any other
}

// Round returns the number of rounds that are finished.
func (s *State) Round() int { return s.rounds.Round() }

// Write stores the state.
func (s *State) Write(w io.Writer) error {
	solver, err := s.rounds.MarshalBinary()
	if err != nil {
		return err
	}
	file := s.start(w, stateFormat)
	file.Text("settings", s.settings)
	file.Text("fingerprints", s.fingerprints...)
	file.Bytes("solver", solver)
	return file.Close()
}

// ReadState reads what Write stored.
func ReadState(r io.Reader) (*State, error) {
	section, columns, err := read(r, stateFormat)
	if err != nil {
		return nil, err
	}
	s := &State{
		columns: columns, rounds: new(shrink.Rounds),
		settings: only(section.Text("settings")), fingerprints: section.Text("fingerprints"),
	}
	solver := section.Bytes("solver")
	if err := s.rounds.UnmarshalBinary(solver); err != nil {
		return nil, stateFormat.Damaged(err)
	}
	s.id = fmt.Sprintf("%016x%016x", xxh3.Hash(solver), xxh3.HashString(only(s.fingerprints)))
	return s, nil
}

// A Sum is one shard's part in a round.
type Sum struct {
	columns
	place          Place
	state          string // the id of the state that it was made at; in the first round, that of the units
	fingerprint    string
	sum            []byte
	scores, counts []float64 // the histogram
}

func (s *Sum) write(w io.Writer) error {
	file := s.start(w, sumFormat)
	file.Values("shard", float64(s.place.Index), float64(s.place.Count))
	file.Text("state", s.state)
	file.Text("fingerprint", s.fingerprint)
	file.Bytes("sum", s.sum)
	file.Values("scores", s.scores...)
	file.Values("counts", s.counts...)
	return file.Close()
}

// ReadSum reads what a Summer wrote.
func ReadSum(r io.Reader) (*Sum, error) {
	section, columns, err := read(r, sumFormat)
	if err != nil {
		return nil, err
	}
	s := &Sum{
		columns: columns, state: only(section.Text("state")), fingerprint: only(section.Text("fingerprint")),
		sum: section.Bytes("sum"), scores: section.Values("scores"), counts: section.Values("counts"),
	}
	if place := section.Values("shard"); len(place) == 2 {
		s.place = Place{int(place[0]), int(place[1])}
	}
	p := len(s.Features)
	if !s.place.Valid() || p == 0 || len(s.sum) < 4*p*p || len(s.scores) != len(s.counts) ||
		slices.ContainsFunc(s.scores, func(x float64) bool { return !(x >= 0) }) {
		return nil, sumFormat.Damaged(errors.New("its parts do not fit together"))
	}
	return s, nil
}
