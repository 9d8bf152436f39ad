//go:build !noasm

package linalg

// Every arm64 CPU has NEON.
func assemblyTiers() []tier {
	tiles := [3]tileFunc[float64]{tileNEONx1, tileNEONx2, tileNEONx3}
	return []tier{{"neon", &kernel[float64]{4, 4, tiles, plainRows[float64]()}, nil, plainVectors}}
}

//go:noescape
func tileNEONx1(k int, a *float64, aRow, aStep int, b *float64, bStep int, c *float64, cRow int, add bool)

//go:noescape
func tileNEONx2(k int, a *float64, aRow, aStep int, b *float64, bStep int, c *float64, cRow int, add bool)

//go:noescape
func tileNEONx3(k int, a *float64, aRow, aStep int, b *float64, bStep int, c *float64, cRow int, add bool)
