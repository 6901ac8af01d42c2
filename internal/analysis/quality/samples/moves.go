package samples

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// plausible keeps the moves that leave a level most of its own samples, since only those say what its label means.
// In pairs it keeps only what gives no label twice: a subject that does not respond is not mislabelled.
// The moves come with the best first.
func (s labelSearch) plausible(moves []move) []move {
	codes := s.model.Groups.Codes
	leaving := make([]int, len(s.model.Groups.Levels))
	var kept []move
	for _, m := range moves {
		from := codes[m.sample]
		if 2*(leaving[from]+1) < series.Count(codes, from) {
			leaving[from]++
			kept = append(kept, m)
		}
	}
	if s.pairs == nil {
		return kept
	}
	after, members := s.relabelled(kept).Groups.Codes, membersOf(*s.pairs)
	return slices.DeleteFunc(kept, func(m move) bool {
		return series.Count(series.Pick(after, members[s.pairs.Codes[m.sample]]), m.to) > 1
	})
}

// judge returns the moves that pass when all the others are made, with their shifts.
func (s labelSearch) judge(moves []move) (passed []move) {
	if len(moves) == 0 {
		return nil
	}
	corrected := s.fit(moves)
	if corrected == nil {
		return nil
	}
	tries := float64(s.model.Samples * (len(s.model.Groups.Levels) - 1))
	for i, m := range moves {
		unmoved, err := stats.NewDesign(s.relabelled(without(moves, i)))
		if err != nil {
			continue
		}
		var p float64
		m.shift, p = s.measure(m.sample, unmoved, corrected)
		level := labelLevel
		if s.isReturned(m, moves) {
			level = swapLevel
		}
		if m.shift >= leastShift && p*tries <= level {
			passed = append(passed, m)
		}
	}
	return passed
}

// isReturned reports whether one of the moves goes the opposite way, as in a swap.
func (s labelSearch) isReturned(m move, moves []move) bool {
	codes := s.model.Groups.Codes
	return slices.ContainsFunc(moves, func(back move) bool {
		return codes[back.sample] == m.to && back.to == codes[m.sample]
	})
}

// measure returns a sample's shift from its label in one design to that in another, and the p-value of lying so far
// from the first. The shift is NaN if the labels cannot be told apart.
//
// Genes are correlated, so they are no replicates here. Each sample is reduced to one number, its place along δ,
// and Student's t sets the suspect against the scatter of those.
func (s labelSearch) measure(sample int, unmoved *stats.Design, corrected *labelFit) (shift, p float64) {
	before, after := predictionError(unmoved, sample), predictionError(corrected.design, sample)
	if before == nil || after == nil {
		return math.NaN(), 1
	}
	change := floats.SubTo(make([]float64, len(before)), before, after) // δ = change·y, and e = before·y.

	places := make([]float64, len(change)) // ⟨y, δ⟩
	for _, row := range s.panel.scaled {
		floats.AddScaled(places, floats.Dot(change, row), row)
	}
	floats.AddScaledTo(places, places, -1, floats.MulTo(make([]float64, len(change)), change, corrected.noise))
	towards, separation := floats.Dot(before, places), floats.Dot(change, places)
	if !(separation > leastSeparation*corrected.usual) {
		return math.NaN(), 1
	}

	variance := corrected.varianceFor(s.model.Groups.Codes[sample], places, s.pools)
	t := towards / math.Sqrt(variance*floats.Dot(before, before))
	return towards / separation, dist.Student(t, float64(corrected.design.DF())) / 2
}

// varianceFor returns the residual variance of values, one for each sample, by which to judge a member of a level.
//
// Tumours scatter more than normal tissue does, so the pooled variance would make strays of sound ones. The level's
// own, Σr²/Σ(1 − h) over its members, can be small by chance where they are few. So this is the larger of the two.
func (f *labelFit) varianceFor(level int, values []float64, pools bool) float64 {
	residuals := residualOf(f.design, values)
	pooled := sumOfSquares(residuals) / float64(f.design.DF())

	members := membersOf(*f.design.Model().Groups)[level]
	leverage := series.Mean(series.Pick(f.leverages, members))
	if pools || fitsExactly(leverage) {
		return pooled
	}
	own := sumOfSquares(series.Pick(residuals, members)) / (float64(len(members)) * (1 - leverage))
	return max(pooled, own)
}

// predictionError returns the weights u for which u·y is a sample's value less the other samples' prediction of it.
// It returns nil if they make none.
func predictionError(design *stats.Design, sample int) []float64 {
	unit := make([]float64, design.Model().Samples)
	unit[sample] = 1
	weights := residualOf(design, unit)
	if fitsExactly(1 - weights[sample]) {
		return nil
	}
	floats.Scale(1/weights[sample], weights)
	return weights
}
