package somerville

// Steps returns the largest number of steps, up to most, whose k-FWER is at most
// alpha for every number of false hypotheses; or 0 if even one step is too many.
// value gives the j-th largest critical value, from 1.
func (d *Distribution) Steps(alpha float64, k, most int, stepUp bool, value func(j int) float64) int {
	bound := alpha * (1 + 1e-9) // One step and k = 1 meet it exactly.
	var values []float64
	return largest(most, func(steps int) bool {
		for len(values) < steps {
			values = append(values, value(len(values)+1))
		}
		// With steps−1 or more false hypotheses only the lowest value counts, and the fewest is the worst.
		if d.flatKFWER(steps-1, k, values[steps-1]) > bound {
			return false
		}
		rate := func(f int) float64 {
			// Passing k steps needs k true statistics at the last of them, which is quicker to rule out.
			if above := d.flatKFWER(f, k, values[min(f+k, steps)-1]); above <= bound {
				return above
			}
			return d.stepDownKFWER(f, k, values[:steps])
		}
		if stepUp {
			rate = d.stepUpKFWER(k, values[:steps])
		}
		for f := steps - 2; f >= 0; f-- {
			if rate(f) > bound {
				return false
			}
		}
		return true
	})
}

// flatKFWER returns the chance that k or more of the M−f true statistics reach e.
func (d *Distribution) flatKFWER(f, k int, e float64) float64 {
	return d.mean(func(_ int, n node) float64 { return atLeast(k, d.M-f, d.exceed(n, e)) })
}

// stepDownKFWER returns the chance that the k steps after the f false hypotheses all pass.
func (d *Distribution) stepDownKFWER(f, k int, values []float64) float64 {
	return d.mean(func(_ int, n node) float64 {
		// chance[c] is that of having passed so far with c true statistics; k stands for k or more.
		chance, before := make([]float64, k+1), 0.0
		chance[0] = 1
		for step := 1; step <= k; step++ {
			exceed := d.exceed(n, values[min(f+step, len(values))-1])
			for count := k - 1; count >= step-1; count-- {
				from := chance[count]
				chance[count] = 0
				if from < 1e-16 {
					continue
				}
				chance[k] += from
				binomial(d.M-f-count, further(before, exceed), k-1-count, func(more int, probability float64) {
					chance[count+more] += from * probability
					chance[k] -= from * probability
				})
			}
			before = exceed
		}
		return chance[k]
	})
}

// stepUpKFWER returns the chance that a step-up rejects f+k or more, as a function of the f false hypotheses.
func (d *Distribution) stepUpKFWER(k int, values []float64) func(f int) float64 {
	states := make([]upState, len(d.nodes))
	d.each(func(i int, n node) {
		states[i] = newUpState(len(values), d.exceed(n, values[len(values)-1]))
		for j := len(values) - 2; j >= 0; j-- {
			states[i].back(d.exceed(n, values[j]), d.M)
		}
	})
	certain := func(int) float64 { return 1 } // The mean of this payoff is a chance.
	return func(f int) float64 {
		return d.mean(func(i int, _ node) float64 { return states[i].expect(d.M, f, f+k, certain) })
	}
}
