package matio

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/doubt"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// missingCells applies the policy for missing cells, which arrive as NaN.
type missingCells struct {
	policy          Missing
	parts           int       // how many values make a cell
	names           []string  // of the features, once for each part
	startsMissing   []bool    // by feature: all its sampled cells were missing
	last            []float64 // each feature's latest value in the group, or NaN
	lastByGroup     map[string][]float64
	gaps            []int // by feature: missing cells in dropped rows
	fills           []int // by feature: cells that were filled
	dropped, filled int
}

func (m *missingCells) start(fields []table.Field, plan *table.Plan) {
	m.parts = max(1, plan.Values()/max(1, len(plan.Features)))
	for _, i := range plan.Features {
		for range m.parts {
			m.names, m.startsMissing = append(m.names, plan.Names[i]), append(m.startsMissing, fields[i].StartsMissing)
		}
	}
}

// enter makes a group the current one. If groups interleave, it keeps the values of the others.
func (m *missingCells) enter(group string, interleave bool) {
	if m.last = m.lastByGroup[group]; m.last != nil || m.policy != MissingFill {
		return
	}
	if m.fills == nil {
		m.fills = make([]int, len(m.names))
	}
	if !interleave || m.lastByGroup == nil {
		m.lastByGroup = map[string][]float64{}
	}
	m.last = slices.Repeat([]float64{math.NaN()}, len(m.names))
	m.lastByGroup[group] = m.last
}

// apply fills or drops missing cells, and returns the rows of b that are left, or nil.
// If gaps is false, b has no NaN.
func (m *missingCells) apply(b *Batch, gaps bool) (*Batch, error) {
	if b.Features == nil || m.policy == MissingKeep {
		return b, nil
	}
	if !gaps {
		copy(m.last, b.Features.RawRowView(b.Len()-1))
		return b, nil
	}
	kept := make([]int, 0, b.Len())
	for i := range b.Len() {
		row := b.Features.RawRowView(i)
		filled := m.fill(row)
		switch j := slices.IndexFunc(row, math.IsNaN); {
		case j < 0:
			kept, m.filled = append(kept, i), m.filled+filled
		case m.policy == MissingError && m.startsMissing[j]:
			return nil, b.ErrorAt(i, m.names[j], errors.New("the value is missing, here and in the rows that follow; "+
				"carry the column with --keep, leave it out with --fields, or use --na partial, drop or ffill"))
		case m.policy == MissingError:
			return nil, b.ErrorAt(i, m.names[j], errors.New("the value is missing; "+
				"use --na drop to leave such rows out, --na ffill to repeat the value before, "+
				"or --na partial to use the cells that are there"))
		default:
			m.drop(row)
		}
	}
	switch len(kept) {
	case 0:
		return nil, nil
	case b.Len():
		return b, nil
	}
	return b.Take(kept), nil
}

func (m *missingCells) fill(row []float64) (filled int) {
	for j := range m.last {
		if math.IsNaN(row[j]) {
			row[j] = m.last[j]
			filled++
			if !math.IsNaN(row[j]) && j%m.parts == 0 {
				m.fills[j]++
			}
		}
		m.last[j] = row[j]
	}
	return filled
}

func (m *missingCells) drop(row []float64) {
	if m.dropped++; m.gaps == nil {
		m.gaps = make([]int, len(row))
	}
	for j, x := range row {
		if math.IsNaN(x) {
			m.gaps[j]++
		}
	}
}

// mostMissing returns the feature that was missing in the most dropped rows.
func (m *missingCells) mostMissing() string { return m.names[slices.Index(m.gaps, slices.Max(m.gaps))] }

func (m *missingCells) nothingLeft() error {
	return fmt.Errorf("every row has a missing cell, most often in column %s; "+
		"use --na ffill or --na partial, or leave such columns out with --fields", m.mostMissing())
}

func (m *missingCells) notes(rows int) (notes []diag.Note) {
	if m.filled > 0 {
		text := fmt.Sprintf("filled %s with the value before", words.Count(m.filled/m.parts, "missing cell"))
		notes = append(notes, diag.Note{Text: text})
		notes = append(notes, doubt.MostlyFilled(m.names, m.fills, rows)...)
	}
	if m.dropped > 0 {
		text := "dropped " + words.Count(m.dropped, "row") + " with a missing cell"
		if m.policy == MissingFill {
			text += " and no value before it"
		}
		notes = append(notes, diag.Note{Text: text + ", most often in column " + m.mostMissing()})
	}
	return notes
}
