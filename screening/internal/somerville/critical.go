package somerville

import (
	"math"
	"slices"
	"sort"
)

// Critical returns the critical values, the largest first, that keep the FDR at
// alpha. There are at most unique of them, and none is below floor. The last
// serves all further hypotheses, and each other is the smallest that will do.
//
// A step-up procedure cannot be stopped by a high value once lower ones have
// passed, so its values exist only for few steps, and soar just before they cease
// to. It gets the most steps whose values stay within a single step's at alpha/2.
func (d *Distribution) Critical(alpha float64, unique int, floor float64, stepUp bool) []float64 {
	// Steps whose value would be below the floor all share it.
	aboveFloor := sort.Search(d.M, func(f int) bool { return d.flatFDR(f, floor) <= alpha })
	steps := min(unique, 1+aboveFloor, d.M)
	lowest := func(steps int) float64 {
		return smallest(floor, alpha, func(e float64) float64 { return d.flatFDR(steps-1, e) })
	}
	if !stepUp {
		return d.stepDown(alpha, steps, lowest(steps))
	}
	var values []float64
	ceiling := smallest(floor, alpha/2, func(e float64) float64 { return d.flatFDR(0, e) })
	largest(steps, func(steps int) bool {
		found := d.stepUp(alpha, steps, lowest(steps), ceiling)
		if found != nil {
			values = found
		}
		return found != nil
	})
	return values
}

// flatFDR returns the FDR of a single step at the critical value e, when f hypotheses are false.
func (d *Distribution) flatFDR(f int, e float64) float64 {
	return d.mean(func(_ int, n node) float64 { return singleStepFDR(d.M, f, d.exceed(n, e)) })
}

// largest returns the largest n ≤ most that passes, or 0, trying small ones first.
// Those that pass are tried in rising order.
func largest(most int, passes func(n int) bool) int {
	good := 0
	for next := 1; good < most; next = min(2*next, most) {
		if !passes(next) {
			return good + sort.Search(next-good-1, func(i int) bool { return !passes(good + 1 + i) })
		}
		good = next
	}
	return good
}

// A downState holds, for one node and step j, the mean of 1/R given Mⱼ and that every earlier step passed.
type downState struct {
	step           int
	exceed, lowest float64   // The chances of reaching eⱼ, and the last value.
	inverse        []float64 // For Mⱼ = j, j+1, …
}

// at returns the mean of 1/R when count of the m statistics reach this step's value.
func (s *downState) at(count, m int) float64 {
	switch i := count - s.step; {
	case i < 0: // This step fails.
		return 1 / float64(s.step-1)
	case i < len(s.inverse):
		return s.inverse[i]
	}
	// Either every later step must pass, or this count is all but impossible.
	return inverseMean(count, m-count, further(s.exceed, s.lowest))
}

// back moves the state to the step before, whose value is reached with the chance exceed.
func (s *downState) back(exceed float64, m, steps int) {
	step, move := s.step-1, further(exceed, s.exceed)
	first, last := likely(m, exceed)
	var inverse []float64
	if sure := max(steps, farCount); first < sure {
		inverse = make([]float64, max(0, min(last, sure-step, m-step)+1))
	}
	for i := range inverse {
		count := step + i
		binomial(m-count, move, m, func(k int, probability float64) { inverse[i] += probability * s.at(count+k, m) })
	}
	*s = downState{step: step, exceed: exceed, lowest: s.lowest, inverse: inverse}
}

// stepDown works from the lowest value up. The value of step f+1 is the smallest
// that keeps the FDR at alpha when f hypotheses are false.
func (d *Distribution) stepDown(alpha float64, steps int, lowest float64) []float64 {
	values := make([]float64, steps)
	values[steps-1] = lowest
	states := make([]downState, len(d.nodes))
	d.each(func(i int, n node) {
		states[i] = downState{step: steps, exceed: d.exceed(n, lowest), lowest: d.exceed(n, lowest)}
	})
	// payoffs[i][k] is the chance that firsts[i]+k true statistics reach the value below, times the mean of V/R then.
	payoffs, firsts := make([][]float64, len(d.nodes)), make([]int, len(d.nodes))
	for f := steps - 2; f >= 0; f-- {
		d.each(func(i int, _ node) {
			s := &states[i]
			payoffs[i] = payoffs[i][:0]
			firsts[i], _ = likely(d.M-f, s.exceed)
			binomial(d.M-f, s.exceed, d.M, func(k int, probability float64) {
				payoffs[i] = append(payoffs[i], probability*(1-float64(f)*s.at(f+max(k, 1), d.M)))
			})
		})
		// The step passes unless all of those k miss e.
		values[f] = smallest(values[f+1], alpha, func(e float64) float64 {
			return d.mean(func(i int, n node) (fdr float64) {
				hit := min(1, d.exceed(n, e)/max(states[i].exceed, math.SmallestNonzeroFloat64))
				some := 1 - math.Pow(1-hit, float64(firsts[i]))
				for _, payoff := range payoffs[i] {
					fdr += payoff * some
					some += hit * (1 - some)
				}
				return fdr
			})
		})
		d.each(func(i int, n node) { states[i].back(d.exceed(n, values[f]), d.M, steps) })
	}
	return values
}

// An upState holds, for one node and step j, the chance that no later step passes, given Mⱼ.
type upState struct {
	step   int
	clear  []float64 // For Mⱼ = 0 … j.
	exceed []float64 // For each step from j on, the chance of reaching its value,
	last   []float64 // and the chance that it is the last to pass, given that Mⱼ = j.
}

func newUpState(steps int, exceed float64) upState {
	s := upState{
		step:   steps,
		clear:  slices.Repeat([]float64{1}, steps+1),
		exceed: make([]float64, steps+1),
		last:   make([]float64, steps+1),
	}
	s.exceed[steps] = exceed
	return s
}

// back moves the state to the step before, whose value is reached with the chance exceed.
func (s *upState) back(exceed float64, m int) {
	move := further(exceed, s.exceed[s.step])
	s.step--
	for count := 0; count <= s.step; count++ { // In place: a count looks only at itself and larger ones.
		sum := 0.0
		binomial(m-count, move, s.step-count, func(k int, probability float64) {
			sum += probability * s.clear[count+k]
		})
		s.clear[count] = sum
	}
	s.exceed[s.step], s.last[s.step] = exceed, s.clear[s.step]
}

// expect returns the mean of payoff(R) over the outcomes with R ≥ from ≥ s.step, when f hypotheses are false.
func (s *upState) expect(m, f, from int, payoff func(r int) float64) (sum float64) {
	steps := len(s.last) - 1
	for r := from; r < steps; r++ {
		if _, most := likely(m-f, s.exceed[r]); r-f <= most {
			sum += pmf(r-f, m-f, s.exceed[r]) * s.last[r] * payoff(r)
		}
	}
	binomial(m-f, s.exceed[steps], m, func(k int, probability float64) {
		if f+k >= max(steps, from) {
			sum += probability * payoff(f+k)
		}
	})
	return sum
}

// stepUp returns nil if some step has no critical value up to the ceiling.
func (d *Distribution) stepUp(alpha float64, steps int, lowest, ceiling float64) []float64 {
	values := make([]float64, steps)
	values[steps-1] = lowest
	states, slopes := make([]upState, len(d.nodes)), make([]float64, len(d.nodes))
	d.each(func(i int, n node) { states[i] = newUpState(steps, d.exceed(n, lowest)) })
	for f := steps - 2; f >= 0; f-- {
		// The new value decides only the outcomes with one false rejection.
		settled := d.mean(func(i int, _ node) float64 {
			s := &states[i]
			slopes[i] = float64(d.M-f) * pmf(0, d.M-f-1, s.exceed[s.step]) * s.clear[f+1] / float64(f+1)
			return s.expect(d.M, f, f+2, func(r int) float64 { return 1 - float64(f)/float64(r) })
		})
		values[f] = smallest(values[f+1], alpha, func(e float64) float64 {
			return settled + d.mean(func(i int, n node) float64 { return slopes[i] * d.exceed(n, e) })
		})
		if values[f] > ceiling {
			return nil
		}
		d.each(func(i int, n node) { states[i].back(d.exceed(n, values[f]), d.M) })
	}
	return values
}
