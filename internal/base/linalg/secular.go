package linalg

import "math"

// secularRoot returns root i of 1 + Σ weights[j]/(poles[j] − λ), which follows
// pole i. The poles ascend strictly, and the weights are positive. The root is
// origin + offset, where origin is the nearest pole: in that form its distance
// from every pole is accurate, however small.
//
// Each step stands one pole in for all those on the left and one for those on
// the right, with the same value and slope (Li's "middle way").
func secularRoot(poles, weights []float64, i int) (origin, offset float64) {
	if len(poles) == 1 {
		return poles[0], weights[0]
	}
	outer := i == len(poles)-1
	split := min(i+1, len(poles)-1)
	near, far := split-1, split
	lo, hi := 0.0, poles[far]-poles[near] // These bracket the offset.
	if outer {
		near, far, hi = far, near, 0
		for _, weight := range weights {
			hi += 2 * weight
		}
	}
	origin, offset = poles[near], hi/2
	const modelSteps = 40 // Bisection finishes the rare root that takes more.
	for step := 0; ; step++ {
		left, nearSlope := active.poleSums(poles[:split], weights[:split], origin, offset)
		right, farSlope := active.poleSums(poles[split:], weights[split:], origin, offset)
		value := 1 + left + right
		if step == 0 && !outer && value < 0 {
			near, far = far, near
			origin, offset, lo, hi = poles[near], -offset, -hi, 0
		}
		if math.Abs(value) <= 4*unitRoundoff*(1+math.Abs(left)+math.Abs(right)) {
			return origin, offset
		}
		if value < 0 {
			lo = offset
		} else {
			hi = offset
		}
		if near > far {
			nearSlope, farSlope = farSlope, nearSlope
		}
		gap := poles[far] - origin
		rest := gap - offset
		nearWeight, farWeight := nearSlope*offset*offset, farSlope*rest*rest
		if step == 0 && !outer { // Far from the root, the true weights are the better guide.
			nearWeight, farWeight = weights[near], weights[far]
		}
		next := twoPoleRoot(value+nearWeight/offset-farWeight/rest, nearWeight, farWeight, gap, outer)
		if math.Abs(next-offset) <= 4*unitRoundoff*math.Abs(offset) {
			return origin, offset
		}
		if !(lo < next && next < hi) || step >= modelSteps {
			if next = (lo + hi) / 2; !(lo < next && next < hi) {
				return origin, offset
			}
		}
		offset = next
	}
}

// twoPoleRoot solves constant − near/t + far/(gap − t) = 0 without cancellation,
// for the t between the poles 0 and gap, or else for the outer one.
func twoPoleRoot(constant, near, far, gap float64, outer bool) float64 {
	b, skew := constant*gap+near+far, constant*gap-near+far
	root := math.Sqrt(skew*skew + 4*near*far)
	if outer {
		root = -root
	}
	if (b > 0) != outer {
		return 2 * near * gap / (b + root)
	}
	return (b - root) / (2 * constant)
}

// exactWeight returns the weight of pole i in the equation that has exactly the
// given roots, by Löwner's formula.
func exactWeight(poles, origins, offsets []float64, i int) float64 {
	pole := poles[i]
	weight := origins[i] - pole + offsets[i]
	for j, other := range poles {
		if j != i {
			weight *= (origins[j] - pole + offsets[j]) / (other - pole)
		}
	}
	return weight
}

// quotients sets dst to u/(poles − origin − offset), and returns its squared length.
func quotients(dst, u, poles []float64, origin, offset float64) (squares float64) {
	dst, u = dst[:len(poles)], u[:len(poles)]
	for j, pole := range poles {
		dst[j] = u[j] / (pole - origin - offset)
		squares += dst[j] * dst[j]
	}
	return squares
}
