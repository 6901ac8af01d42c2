package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/samples"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/normalize"
	"github.com/gxpipe/gxpipe/stats"
)

// A drawnStudy is two groups of one size, in which faults can be planted.
type drawnStudy struct {
	pool   *pool
	size   int
	values *mat.Dense
	sheet  []study.Variable
}

func newStudy(p *pool, drawn []int) *drawnStudy {
	return &drawnStudy{pool: p, size: len(drawn) / 2, values: series.Submatrix(p.values, p.genes, drawn)}
}

// withRandomLanes deals each group's samples to two lanes, as evenly as can be.
func (s *drawnStudy) withRandomLanes(rng *rand.Rand) *drawnStudy {
	var lanes []string
	for _, place := range slices.Concat(rng.Perm(s.size), rng.Perm(s.size)) {
		lanes = append(lanes, []string{"u", "v"}[place%2])
	}
	s.sheet = []study.Variable{{Name: "lane", Cells: lanes}}
	return s
}

// withEffectOfLanes gives each gene a normal effect for each lane, which explains about a sixth of its variance.
func (s *drawnStudy) withEffectOfLanes(rng *rand.Rand) *drawnStudy {
	logged, _ := s.logged()
	for gene := range s.pool.genes {
		deviation := math.Sqrt(s.varianceWithin(logged.RawRowView(gene)) / 2)
		effects := map[string]float64{"u": deviation * rng.NormFloat64(), "v": deviation * rng.NormFloat64()}
		row := s.values.RawRowView(gene)
		for sample, lane := range s.sheet[0].Cells {
			if s.pool.counts {
				row[sample] *= math.Exp2(effects[lane])
			} else {
				row[sample] += effects[lane]
			}
		}
	}
	return s
}

func (s *drawnStudy) varianceWithin(row []float64) float64 {
	return (stat.Variance(row[:s.size], nil) + stat.Variance(row[s.size:], nil)) / 2
}

// logged returns the values as they are tested, and the library sizes if they are counts.
func (s *drawnStudy) logged() (values *mat.Dense, libraries []float64) {
	if !s.pool.counts {
		return s.values, nil
	}
	libraries, _ = normalize.Libraries(s.values)
	floats.Mul(libraries, normalize.TMM(s.values, libraries))
	return normalize.LogCPM(s.values, libraries), libraries
}

// thinned keeps 2% of the first sample's reads.
func (s *drawnStudy) thinned(rng *rand.Rand) *drawnStudy {
	for gene := range s.pool.genes {
		row := s.values.RawRowView(gene)
		row[0] = distuv.Binomial{N: row[0], P: 0.02, Src: rng}.Rand()
	}
	return s
}

// repeated measures the first sample again in the second's place. It halves a library's reads between the two.
// To other values it adds a fifth of the median gene's standard deviation within the groups.
func (s *drawnStudy) repeated(rng *rand.Rand) *drawnStudy {
	variances := make([]float64, len(s.pool.genes))
	for gene := range variances {
		variances[gene] = s.varianceWithin(s.values.RawRowView(gene))
	}
	noise := math.Sqrt(sorted.Median(variances)) / 5
	for gene := range s.pool.genes {
		row := s.values.RawRowView(gene)
		if s.pool.counts {
			row[1] = distuv.Binomial{N: row[0], P: 0.5, Src: rng}.Rand()
			row[0] -= row[1]
		} else {
			row[1] = row[0] + noise*rng.NormFloat64()
		}
	}
	return s
}

// check fits the study as gxpipe run does by default, and checks its samples.
func (s *drawnStudy) check() samples.Findings {
	design, err := stats.NewDesign(s.model())
	if err != nil {
		log.Fatalf("%s: %v", s.pool.name, err)
	}
	values, libraries := s.logged()
	e, err := evidence.InMemory(context.Background(), design, values, stats.Options{})
	if err != nil {
		log.Fatalf("%s: %v", s.pool.name, err)
	}
	e.Samples = make([]string, 2*s.size)
	e.Libraries, e.Paired, e.Sheet = libraries, s.pool.pairs != nil, s.sheet
	asked := spec.New().With("counts", s.pool.counts)
	return quality.Check(context.Background(), e, asked).Samples
}

func (s *drawnStudy) model() stats.Model {
	factor := func(name string, levelOf func(sample int) int) stats.Factor {
		cells := make([]string, 2*s.size)
		for sample := range cells {
			cells[sample] = fmt.Sprint(levelOf(sample))
		}
		levels, codes := names.Distinct(cells)
		return stats.Factor{Name: name, Levels: levels, Codes: codes}
	}
	groups := factor("group", func(sample int) int { return sample / s.size })
	model := stats.Model{Samples: 2 * s.size, Groups: &groups, Contrasts: stats.Reference}
	if s.pool.pairs != nil {
		model.Blocks = []stats.Factor{factor("pair", func(sample int) int { return sample % s.size })}
	}
	return model
}
