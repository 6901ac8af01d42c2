// Package dist has the tails of the t, F and normal distributions. They keep
// their relative accuracy far below 1e-16, which 1 − CDF does not.
package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Normal returns P(|Z| ≥ |z|).
func Normal(z float64) float64 { return math.Erfc(math.Abs(z) / math.Sqrt2) }

// Student returns P(|T| ≥ |t|) on df degrees of freedom, which may be
// fractional or infinite.
func Student(t, df float64) float64 {
	if math.IsInf(df, 1) {
		return Normal(t)
	}
	return F(t*t, 1, df)
}

// F returns P(F ≥ f) on df1 and df2 degrees of freedom; df2 may be infinite.
// It is NaN if an argument is NaN or a df is not positive.
func F(f, df1, df2 float64) float64 {
	x := df1 * f
	switch {
	case math.IsNaN(f) || !(df1 > 0) || !(df2 > 0):
		return math.NaN()
	case f <= 0:
		return 1
	case math.IsInf(x, 1):
		return 0
	case math.IsInf(df2, 1):
		return mathext.GammaIncRegComp(df1/2, x/2)
	case f < 1: // The tail is large here, and df2/(df2+x) would round to 1.
		return 1 - mathext.RegIncBeta(df1/2, df2/2, x/(df2+x))
	}
	return mathext.RegIncBeta(df2/2, df1/2, df2/(df2+x))
}

// Critical returns the t ≥ 0 at which a decreasing tail with tail(0) = 1 falls
// to p, for p in (0, 1]. It is +Inf for p ≤ 0.
func Critical(tail func(t float64) float64, p float64) float64 {
	switch {
	case p >= 1:
		return 0
	case p <= 0:
		return math.Inf(1)
	}
	excess := func(t float64) float64 { return math.Log(max(tail(t), math.SmallestNonzeroFloat64) / p) }
	lo, atLo := 0.0, -math.Log(p)
	hi := math.Sqrt(2 * atLo)
	atHi := excess(hi)
	for atHi > 0 && !math.IsInf(hi, 1) {
		lo, atLo = hi, atHi
		hi *= 2
		atHi = excess(hi)
	}
	// False position with Anderson and Björck's (1973) scaling of the end that stays.
	for range 100 {
		t := hi - atHi*(hi-lo)/(atHi-atLo)
		at := excess(t)
		if !(math.Abs(at) > 1e-12) {
			return t
		}
		if at*atHi < 0 {
			lo, atLo = hi, atHi
		} else if scale := 1 - at/atHi; scale > 0 {
			atLo *= scale
		} else {
			atLo /= 2
		}
		hi, atHi = t, at
		if math.Abs(hi-lo) <= 1e-13*hi {
			break
		}
	}
	return hi
}

// CriticalT returns the x for which P(|T| ≥ x) = level, on df degrees of freedom.
func CriticalT(level, df float64) float64 {
	return Critical(func(x float64) float64 { return Student(x, df) }, level)
}

const expSteps = 128

// rootsOfTwo[j] is 2^(j/expSteps).
var rootsOfTwo = func() (roots [expSteps]float64) {
	for j := range roots {
		roots[j] = math.Exp2(float64(j) / expSteps)
	}
	return roots
}()

// expOfNegative returns eˣ for −700 ≤ x ≤ 0, to about 1e-13 relative, several times faster than math.Exp. It writes
//
//	x = (n/expSteps)·log 2 + r,   eˣ = 2^(n/expSteps)·eʳ,
//
// with a whole n, which leaves r so small that five terms of its series are enough.
func expOfNegative(x float64) float64 {
	n := int(x*(expSteps/math.Ln2) - 0.5)
	r := x - float64(n)*(math.Ln2/expSteps)
	series := (1 + r) + r*r*((1.0/2+r*(1.0/6))+r*r*(1.0/24))
	step := n & (expSteps - 1)
	powerOfTwo := math.Float64frombits(uint64((n-step)/expSteps+1023) << 52)
	return rootsOfTwo[step] * powerOfTwo * series
}
