package samples

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats"
)

// A sample's shift towards another label is ⟨e, δ⟩/⟨δ, δ⟩. Over the panel's genes, e is what the other samples fail
// to predict of it, and δ is what the other label would add to that prediction. So 0 is at its own label, and 1 at
// the other. Noise alone would give about ½, since e and δ share some, so its expected part is taken out of both.
//
// One wrong label blurs the groups that the next is judged by. So the search first moves all the samples that lean to
// another label, and then judges each among the corrected rest, until only those are left that pass.
const (
	leastSeparation = 0.1  // ⟨δ, δ⟩ over a sample's own noise. Labels that differ by less cannot be told apart.
	leastShift      = 0.7  // Of a mislabelled sample.
	labelLevel      = 0.01 // The chance allowed for any sample to stray so far,
	swapLevel       = 0.05 // and for each of two that stray opposite ways.
	mostLabels      = 64   // The work grows with the levels,
	mostMoves       = 40   // and with the samples that are judged.
)

// A move gives a sample another level.
type move struct {
	sample, to int
	shift      float64
	gain       float64 // 2⟨e, δ⟩ − ⟨δ, δ⟩, by which the squared error falls.
}

// A labelSearch looks for wrong labels of one factor, which its model has for the groups.
type labelSearch struct {
	panel *panel
	model stats.Model
	pairs *stats.Factor // If not nil, each of its levels should hold a label only once.
	pools bool          // It judges by the pooled variance, even a sample of a group that scatters more.
}

// A labelFit is the panel's fit under some labels.
type labelFit struct {
	design    *stats.Design
	residuals [][]float64
	leverages []float64
	noise     []float64 // For each sample, Σr²/(1 − h) over the genes.
	usual     float64   // The median noise.
}

// find returns for each sample its best move, which has a NaN shift if there is none, and the moves that pass.
func (s labelSearch) find() (best, passed []move) {
	if len(s.model.Groups.Levels) > mostLabels || isCostly(s.model) {
		return nil, nil
	}
	given := s.fit(nil)
	if given == nil {
		return nil, nil
	}
	best = s.bestMoves(given)
	leaning := series.Pick(best, series.Where(len(best), func(sample int) bool { return best[sample].gain > 0 }))
	slices.SortStableFunc(leaning, func(a, b move) int { return cmp.Compare(b.gain, a.gain) })

	// The shifts of the suspects are measured with all of them moved, be they flagged or not.
	pooled := s
	pooled.pools = true
	for _, m := range pooled.passing(leaning, given) {
		best[m.sample] = m
	}
	return best, s.passing(leaning, given)
}

// passing returns those of the leaning samples' moves that pass, or else a swap that does.
func (s labelSearch) passing(leaning []move, given *labelFit) []move {
	passed := s.settle(leaning[:min(len(leaning), mostMoves)])
	if len(passed) < 2 {
		if swap := s.settle(s.bestSwap(given)); len(swap) == 2 {
			passed = swap
		}
	}
	if len(passed) > max(2, s.model.Samples/6) { // So many are rather some other division of the samples.
		return nil
	}
	return passed
}

// settle drops moves until the rest all pass.
func (s labelSearch) settle(moves []move) []move {
	for {
		passed := s.judge(s.plausible(moves))
		if len(passed) == len(moves) {
			return passed
		}
		moves = passed
	}
}

// bestSwap returns the exchange of two samples of a block that most improves the fit, if any does. It serves small
// studies, where a swap blurs the groups so much that neither sample leans to the other's.
//
// With x = eᵢ − eⱼ, the exchange lowers the squared error by 2⟨x′y, x′r⟩ − x′(I − H)x·⟨x′y, x′y⟩.
func (s labelSearch) bestSwap(fit *labelFit) (swap []move) {
	const mostSamples = 16
	codes := s.model.Groups.Codes
	if len(codes) > mostSamples {
		return nil
	}
	bestGain := 0.0
	for i := range codes {
		for j := range i {
			apart := func(block stats.Factor) bool { return block.Codes[i] != block.Codes[j] }
			if codes[i] == codes[j] || slices.ContainsFunc(s.model.Blocks, apart) {
				continue
			}
			x := make([]float64, len(codes))
			x[i], x[j] = 1, -1
			free, gain := sumOfSquares(residualOf(fit.design, x)), 0.0
			for gene, row := range s.panel.scaled {
				difference := row[i] - row[j]
				gain += difference * (2*(fit.residuals[gene][i]-fit.residuals[gene][j]) - free*difference)
			}
			if gain > bestGain {
				bestGain, swap = gain, []move{{sample: i, to: codes[j]}, {sample: j, to: codes[i]}}
			}
		}
	}
	return swap
}

// relabelled returns the model with the moves made.
func (s labelSearch) relabelled(moves []move) stats.Model {
	model, labels := s.model, *s.model.Groups
	labels.Codes = slices.Clone(labels.Codes)
	for _, m := range moves {
		labels.Codes[m.sample] = m.to
	}
	model.Groups = &labels
	return model
}

// fit fits the panel with the moves made. It returns nil if they leave no design.
func (s labelSearch) fit(moves []move) *labelFit {
	design, err := stats.NewDesign(s.relabelled(moves))
	if err != nil {
		return nil
	}
	fit := &labelFit{design: design, leverages: leveragesOf(design), noise: make([]float64, s.model.Samples)}
	fit.residuals, _ = design.Residuals(s.panel.scaled)
	for _, row := range fit.residuals {
		for sample, residual := range row {
			fit.noise[sample] += residual * residual
		}
	}
	for sample, leverage := range fit.leverages {
		fit.noise[sample] /= 1 - leverage
		if fitsExactly(leverage) {
			fit.noise[sample] = math.NaN()
		}
	}
	fit.usual = sorted.Median(fit.noise)
	for sample, noise := range fit.noise {
		if math.IsNaN(noise) {
			fit.noise[sample] = fit.usual
		}
	}
	return fit
}

// bestMoves returns each sample's best move, on the rough assumption that all are equally noisy.
//
// Let Δ be the difference of two levels as all samples estimate it, and a the sample's weight in that.
// Then e = r/(1 − h) and δ = Δ − a·e, so one fit serves for all samples.
func (s labelSearch) bestMoves(fit *labelFit) []move {
	levels, samples := len(s.model.Groups.Levels), s.model.Samples
	influences := series.Zeros(levels, samples) // On each level's effect. The first level has none.
	effects := series.Zeros(levels, len(s.panel.scaled))
	along := series.Zeros(levels, samples) // ⟨r, effect⟩
	for level := 1; level < levels; level++ {
		influences[level] = fit.design.Influence(level - 1)
		for gene, row := range s.panel.scaled {
			effects[level][gene] = floats.Dot(influences[level], row)
			floats.AddScaled(along[level], effects[level][gene], fit.residuals[gene])
		}
	}
	apart := series.Zeros(levels, levels) // ⟨Δ, Δ⟩, less its noise.
	for from := range levels {
		for to := range from {
			noise := fit.usual * squaredDistance(influences[from], influences[to])
			apart[from][to] = squaredDistance(effects[from], effects[to]) - noise
			apart[to][from] = apart[from][to]
		}
	}

	best := make([]move, samples)
	for sample, from := range s.model.Groups.Codes {
		best[sample] = move{sample: sample, shift: math.NaN(), gain: math.Inf(-1)}
		if fitsExactly(fit.leverages[sample]) {
			continue
		}
		free := 1 - fit.leverages[sample]
		excess := (fit.noise[sample] - fit.usual) / free // ⟨e, e⟩, less its noise.
		for to := range levels {
			weight := influences[to][sample] - influences[from][sample]
			withAll := (along[to][sample] - along[from][sample]) / free // ⟨e, Δ⟩
			towards := withAll - weight*excess
			separation := apart[from][to] - 2*weight*withAll + weight*weight*excess
			gain := 2*towards - separation
			if to != from && separation > leastSeparation*fit.usual && gain > best[sample].gain {
				best[sample] = move{sample: sample, to: to, shift: towards / separation, gain: gain}
			}
		}
	}
	return best
}

func squaredDistance(a, b []float64) float64 {
	sum := 0.0
	for i := range a {
		sum += (a[i] - b[i]) * (a[i] - b[i])
	}
	return sum
}
