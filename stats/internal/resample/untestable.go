package resample

import "github.com/gxpipe/gxpipe/internal/base/series"

// A gene with many missing values is tested only if the observed labels leave it values in both groups. Some
// permutations do not, and give it q = 1. So the tested genes have small q more often than they do in the draws, even
// if nothing changes; under the other labels, genes that are not tested would make up for it. Left alone, this makes
// the bound vouch for genes that do not change.
//
// So if a share π of all permutations leave a gene untestable, its observed q is divided by 1 − π. A uniform q
// then has the distribution that it has in the draws. π is 0 unless the gene lacks as many values as a group has
// samples.

// untestableShare returns π for a gene's values: the chance that in every class the samples which the gene has all get
// the same entry of u. With several blocking factors or a third group in the blocks, that may overstate π, which is
// safe. Flips and rotations never make a gene untestable.
func (d *draws) untestableShare(values []float64) float64 {
	if d.scheme != permute {
		return 0
	}
	share, start := 1.0, 0
	for _, size := range d.classSizes {
		present := 0
		for _, sample := range d.moving[start : start+size] {
			if !series.Absent(values[sample]) {
				present++
			}
		}
		share *= chanceAllEqual(d.observed[start:start+size], present)
		start += size
	}
	return share
}

// chanceAllEqual returns the chance that so many of the ascending entries, taken at random, are all equal.
func chanceAllEqual(entries []float64, taken int) float64 {
	if taken < 2 {
		return 1
	}
	sum := 0.0
	for rest := entries; len(rest) > 0; {
		equal := 1
		for equal < len(rest) && rest[equal] == rest[0] {
			equal++
		}
		if equal >= taken {
			chance := 1.0
			for i := range taken {
				chance *= float64(equal-i) / float64(len(entries)-i)
			}
			sum += chance
		}
		rest = rest[equal:]
	}
	return sum
}

// adjustForUntestable returns min(1, q/(1 − π)).
func adjustForUntestable(q, untestableShare float64) float64 {
	if q >= 1-untestableShare {
		return 1
	}
	return q / (1 - untestableShare)
}
