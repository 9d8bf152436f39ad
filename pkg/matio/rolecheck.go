package matio

import (
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/doubt"
)

// A roleCheck looks for columns that probably have the wrong role.
type roleCheck struct{ roles *doubt.Roles }

func (c *roleCheck) start(l *layout, features []string, carried []int) {
	table := doubt.Table{Features: features}
	for _, i := range carried {
		table.Carried = append(table.Carried, doubt.Column{
			Name: l.names[i], Group: l.columns[i].Role == Group, ByName: slices.Contains(l.byName, i),
		})
	}
	c.roles = doubt.NewRoles(table)
}

func (c *roleCheck) watch(b *Batch) []diag.Note {
	if b.Features != nil {
		c.roles.Watch(doubt.NewBatch(b.Features, b.Carried, b.StartsGroup))
	}
	return c.roles.Notes(false)
}

// notes ends the check.
func (c *roleCheck) notes() []diag.Note { return c.roles.Notes(true) }
