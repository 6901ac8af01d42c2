package resample

import (
	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// Rotations can be decomposed. Before it is scaled to length 1, a rotated direction is r + a·u, where r is
// a residual vector of the full model, and u the contrast's observed direction. A gene's z is e + t·v, where e has its
// residuals, and v is its own direction for the contrast: u, unless values are missing. With b = v·(r + a·u),
//
//	x = scale²·(e·r + t·b)² / (|Pr|² + b²).
//
// e·r and |Pr|² are the costly terms, and contrasts share them, since their draws have the same r.
// What is left for each contrast does not grow with the samples.

// A vector has a number for each lane.
type vector = [lanes]float64

// noise is the size below which an entry of a unit vector is only the rounding error of a 0.
const noise = 1e-15

// decomposes reports whether a contrast's draws are decomposed. Missing values need that.
// Otherwise it pays once there are several contrasts to share the product, and that is long.
func (r *run) decomposes(d *draws) bool {
	const manySamples, manyContrasts = 32, 4
	pays := d.split == nil && d.width() >= manySamples && len(r.study.Contrasts) >= manyContrasts
	return d.scheme == rotate && (r.anyMissing || pays)
}

// rotations are the parts r of a range of draws, and the jobs that share them.
type rotations struct {
	jobs []*job

	panels         []float64 // Of r.
	absorbed       []float64 // Of its products with each sample's indicator column. Unless whitened, that is r.
	squaredLengths []float64 // By draw.
}

// serves reports whether a job's draws have the same r. Under a random effect, each contrast has its own.
func (s *rotations) serves(j *job) bool {
	first := s.jobs[0]
	return j.contrast.draws.split == nil && j.first == first.first && j.count == first.count
}

// start draws the rotations, and gives each job its a.
func (s *rotations) start() {
	first := s.jobs[0]
	r, draws := first.run, first.contrast.draws
	samples, padded := draws.width(), first.panelCount()*lanes
	s.panels, s.squaredLengths = make([]float64, padded*samples), make([]float64, padded)
	s.absorbed = s.panels
	whitened := r.study.Model.Whiten != nil
	if whitened {
		s.absorbed = make([]float64, padded*samples)
	}
	drawn := make([]float64, samples)
	for draw := range first.count {
		if first.first+draw == 0 { // The observed direction has r = 0.
			for _, j := range s.jobs {
				j.alongObserved[draw] = 1
			}
			continue
		}
		draws.unprojected(drawn, first.first+draw)
		for _, j := range s.jobs {
			j.alongObserved[draw] = floats.Dot(drawn, j.contrast.draws.observed)
		}
		r.complete.leaveResiduals(drawn)
		s.squaredLengths[draw] = floats.Dot(drawn, drawn)
		for sample, value := range drawn {
			place := (draw/lanes*samples+sample)*lanes + draw%lanes
			s.panels[place] = value
			if whitened {
				s.absorbed[place] = r.indicators.columns()[sample].dot(drawn)
			}
		}
	}
}

// residualRows are a chunk of genes as all decomposed rotations see them.
type residualRows struct {
	count       int
	residuals   kernel.Rows // e.
	projections []projection
}

// A geneDirection is the direction of one gene under one contrast. Its b is cosine·a − Σ correctionᵢ·rᵢ, with rᵢ as for
// its projection.
type geneDirection struct {
	cosine     float64
	correction sparse
}

// plain reports whether b is a.
func (p *geneDirection) plain() bool { return p.cosine == 1 && len(p.correction) == 0 }

// statistic returns x, from scale and t, e·r, |Pr|² and b.
// It is 0 if next to nothing is left of a direction of that squared length.
func statistic(w kernel.Weights, product, residualLength, b, wholeLength float64) float64 {
	left := residualLength + b*b
	if left < negligible*wholeLength {
		return 0
	}
	root := w.Scale * (product + w.Along*b)
	return root * root / left
}

// A rotationScanner takes one panel of rotations through a chunk of genes, for all of their jobs.
type rotationScanner struct {
	collector
	absorbed []float64
	whole    *vector // |r|²

	firstGene      int                         // Of the block in hand.
	products       [blockGenes * lanes]float64 // e·r, for that block,
	squaredLengths [blockGenes * lanes]float64 // and |Pr|².
	correctedB     vector                      // b, for a gene with missing values.
	space          projectionSpace
}

func (t *rotationScanner) scan(s *rotations, rows *residualRows, panelIndex int) {
	size := s.jobs[0].contrast.draws.width() * lanes
	panel := s.panels[panelIndex*size:][:size]
	t.absorbed, t.whole = s.absorbed[panelIndex*size:][:size], (*vector)(s.squaredLengths[panelIndex*lanes:])
	for lo := 0; lo < rows.count; lo += blockGenes {
		hi := min(lo+blockGenes, rows.count)
		t.firstGene = lo
		rows.residuals.Multiply(t.products[:], lo, hi, panel, kernel.Store)
		for gene := lo; gene < hi; gene++ {
			squaredLengths := (*vector)(t.squaredLengths[(gene-lo)*lanes:])
			*squaredLengths = *t.whole
			if len(rows.projections[gene].samples) > 0 {
				rows.projections[gene].project(squaredLengths, t.absorbed, &t.space)
			}
		}
		for _, j := range s.jobs {
			t.startPanel(j, panelIndex, 0)
			for from := lo; from < hi; {
				to := min(j.runEnds[from], hi)
				t.setCutoffs(j.distributions[from])
				t.collectRun(from, to)
				from = to
			}
		}
	}
	t.job, t.absorbed, t.whole = nil, nil, nil // Let their memory go.
}

// collectRun gives the statistics of some genes that share b to the draws whose cutoffs they reach.
func (t *rotationScanner) collectRun(from, to int) {
	a := (*vector)(t.job.alongObserved[t.first:])
	b := t.ownB(&t.job.geneDirections[from], a)
	weights := t.job.weights[from:to]
	products, squaredLengths := t.products[(from-t.firstGene)*lanes:], t.squaredLengths[(from-t.firstGene)*lanes:]
	found := kernel.List(t.found[:], kernel.Reach(t.hits[:], weights, products, squaredLengths, b, &t.cutoffs))
	for i := range found {
		gene, lane := found[i].Gene, found[i].Lane
		place, wholeLength := gene*lanes+lane, t.whole[lane]+a[lane]*a[lane]
		found[i].Value = statistic(weights[gene], products[place], squaredLengths[place], b[lane], wholeLength)
	}
	t.collect(found)
}

// ownB returns a gene's b in each lane. It holds until the next call.
func (t *rotationScanner) ownB(part *geneDirection, a *vector) *vector {
	if part.plain() {
		return a
	}
	floats.ScaleTo(t.correctedB[:], part.cosine, a[:])
	for _, e := range part.correction {
		floats.AddScaled(t.correctedB[:], -e.value, t.absorbed[e.sample*lanes:][:lanes])
	}
	return &t.correctedB
}
