package somerville

import "math"

// binomial visits the values up to most that Binomial(n, p) may well take, with their probabilities.
func binomial(n int, p float64, most int, visit func(k int, probability float64)) {
	first, last := likely(n, p)
	if first > most {
		return
	}
	probability, odds := pmf(first, n, p), p/(1-p)
	for k := first; ; k++ {
		visit(k, probability)
		if k >= min(last, most) {
			return
		}
		probability *= odds * float64(n-k) / float64(k+1)
		if probability < 1e-15 && float64(k) > float64(n)*p { // The rest of the upper tail is negligible.
			return
		}
	}
}

// likely returns a range that Binomial(n, p) leaves with a chance under 1e-13.
func likely(n int, p float64) (first, last int) {
	mean := float64(n) * p
	switch {
	case !(p > 0):
		return 0, 0
	case p >= 1:
		return n, n
	}
	reach := 8*math.Sqrt(mean*(1-p)) + 12
	return int(max(0, mean-reach)), int(min(float64(n), mean+reach))
}

// pmf returns P(Binomial(n, p) = k).
func pmf(k, n int, p float64) float64 {
	switch {
	case !(p > 0) && k == 0, p >= 1 && k == n:
		return 1
	case !(p > 0) || p >= 1 || k > n:
		return 0
	case k == 0:
		return math.Exp(float64(n) * math.Log1p(-p))
	}
	lgamma := func(i int) float64 {
		v, _ := math.Lgamma(float64(i + 1))
		return v
	}
	return math.Exp(lgamma(n) - lgamma(k) - lgamma(n-k) + float64(k)*math.Log(p) + float64(n-k)*math.Log1p(-p))
}

// atLeast returns P(Binomial(n, p) ≥ k).
func atLeast(k, n int, p float64) float64 {
	tail := 1.0
	binomial(n, p, k-1, func(_ int, probability float64) { tail -= probability })
	return max(tail, 0)
}

// further returns the chance of reaching a lower critical value, for a statistic that missed a higher one.
func further(higher, lower float64) float64 {
	if higher >= 1 {
		return 0
	}
	return max(0, (lower-higher)/(1-higher))
}

// farCount is the count from which inverseMean's series is good to 1e-6.
const farCount = 300

// inverseMean returns E[1/(base + Binomial(n, p))], for base ≥ 1.
func inverseMean(base, n int, p float64) float64 {
	mean := float64(base) + float64(n)*p
	if mean >= farCount {
		v := float64(n) * p * (1 - p) / (mean * mean)
		return (1 + v - v*(1-2*p)/mean + 3*v*v) / mean
	}
	sum := 0.0
	binomial(n, p, n, func(k int, probability float64) { sum += probability / float64(base+k) })
	return sum
}

// singleStepFDR returns the FDR when each true statistic is rejected with the chance p, and all f false ones are.
func singleStepFDR(m, f int, p float64) float64 {
	if f == m {
		return 0
	}
	// V/(f+V) is a sum over the true statistics, each of which adds 1/R if it is rejected.
	return float64(m-f) * p * inverseMean(f+1, m-f-1, p)
}
