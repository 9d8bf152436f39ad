package arrow

// transposeLines sets dst[i*stride+j] to lines[j][i]; the lines have one length.
// If it returns true, every value is finite. Finding that out costs almost nothing
// here, and spares most tables a second pass.
//
// Eight lines at a time fill a cache line of dst with each step.
func transposeLines(dst []float64, stride int, lines [][]float64) bool {
	sum, j := 0.0, 0
	for ; j+8 <= len(lines); j += 8 {
		sum += transposeEight(dst[j:], stride, (*[8][]float64)(lines[j:]))
	}
	for ; j+4 <= len(lines); j += 4 {
		sum += transposeFour(dst[j:], stride, (*[4][]float64)(lines[j:]))
	}
	for ; j < len(lines); j++ {
		for i, x := range lines[j] {
			dst[i*stride+j] = x
			sum += x
		}
	}
	return sum*0 == 0
}

func transposeEight(dst []float64, stride int, lines *[8][]float64) (sum float64) {
	n := len(lines[0])
	a, b, c, d := lines[0], lines[1][:n], lines[2][:n], lines[3][:n]
	e, f, g, h := lines[4][:n], lines[5][:n], lines[6][:n], lines[7][:n]
	done := 0
	if hasVectors && n >= 2 {
		done = n &^ 1
		sum = transposePairs(dst[:(done-1)*stride+8], stride, lines, done)
	}
	for i := done; i < n; i++ {
		x0, x1, x2, x3, x4, x5, x6, x7 := a[i], b[i], c[i], d[i], e[i], f[i], g[i], h[i]
		out := (*[8]float64)(dst[i*stride : i*stride+8])
		out[0], out[1], out[2], out[3], out[4], out[5], out[6], out[7] = x0, x1, x2, x3, x4, x5, x6, x7
		sum += (x0 + x1) + (x2 + x3) + ((x4 + x5) + (x6 + x7))
	}
	return sum
}

func transposeFour(dst []float64, stride int, lines *[4][]float64) (sum float64) {
	n := len(lines[0])
	a, b, c, d := lines[0], lines[1][:n], lines[2][:n], lines[3][:n]
	for i := range a {
		x0, x1, x2, x3 := a[i], b[i], c[i], d[i]
		out := (*[4]float64)(dst[i*stride : i*stride+4])
		out[0], out[1], out[2], out[3] = x0, x1, x2, x3
		sum += (x0 + x1) + (x2 + x3)
	}
	return sum
}
