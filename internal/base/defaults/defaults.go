// Package defaults holds the default settings that the library and the commands share.
package defaults

const (
	// Tol bounds a fit's estimated relative distance from its fixed point.
	Tol = 1e-8
	// MaxIter is the number of iterations after which a fit gives up.
	MaxIter = 1000
)
