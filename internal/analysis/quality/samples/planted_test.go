package samples

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/internal/models"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/normalize"
	"github.com/gxpipe/gxpipe/stats"
)

// A bench is a study in which faults can be planted.
type bench struct {
	rng    *rand.Rand
	rows   [][]float64
	counts bool
	model  stats.Model
	paired bool
	sheet  []study.Variable
}

func factorOf(name string, cells []string) stats.Factor {
	levels, codes := names.Distinct(cells)
	return stats.Factor{Name: name, Levels: levels, Codes: codes}
}

func lettered(name, letters string) stats.Factor { return factorOf(name, strings.Split(letters, "")) }

// newBench returns 1,000 independent synthetic genes, with a standard deviation of 0.4, in groups such as "aaabbb".
func newBench(seed uint64, groups string) *bench {
	b := &bench{rng: rand.New(rand.NewPCG(seed, 16)), rows: series.Zeros(1000, len(groups))}
	b.model = modelOf(lettered("group", groups), nil, nil)
	for _, row := range b.rows {
		mean := 4 + 6*b.rng.Float64()
		for sample := range row {
			row[sample] = mean + 0.4*b.rng.NormFloat64()
		}
	}
	return b
}

// addEffect gives a share of the genes a normal effect for each level.
func (b *bench) addEffect(factor stats.Factor, share, size float64) *bench {
	effects := make([]float64, len(factor.Levels))
	for _, row := range b.rows {
		if b.rng.Float64() >= share {
			continue
		}
		for level := range effects {
			effects[level] = size * b.rng.NormFloat64()
		}
		floats.Add(row, series.Pick(effects, factor.Codes))
	}
	return b
}

func (b *bench) differing() *bench { return b.addEffect(*b.model.Groups, 0.2, 1.2) }

// correlated adds three hidden factors, each with a third of the noise's variance.
func (b *bench) correlated() *bench {
	scores := make([]float64, b.model.Samples)
	for range 3 {
		for sample := range scores {
			scores[sample] = b.rng.NormFloat64()
		}
		for _, row := range b.rows {
			floats.AddScaled(row, 0.23*b.rng.NormFloat64(), scores)
		}
	}
	return b
}

func (b *bench) inBlocks(letters string) *bench {
	block := lettered("block", letters)
	b.model.Blocks = append(b.model.Blocks, block)
	return b.addEffect(block, 1, 0.7)
}

func (b *bench) inPairs(letters string) *bench {
	b.paired = true
	return b.inBlocks(letters)
}

func (b *bench) poisson(mean float64) float64 {
	if mean > 50 {
		return math.Round(mean + math.Sqrt(mean)*b.rng.NormFloat64())
	}
	return distuv.Poisson{Lambda: mean + 1e-9, Src: b.rng}.Rand()
}

// sequenced turns the values into read counts, in libraries of uneven depth.
func (b *bench) sequenced() *bench {
	b.counts = true
	for sample := range b.model.Samples {
		depth := math.Exp(0.3 * b.rng.NormFloat64())
		for _, row := range b.rows {
			row[sample] = b.poisson(depth * math.Exp2(row[sample]))
		}
	}
	return b
}

func (b *bench) blanked(share float64) *bench {
	for _, row := range b.rows {
		for sample := range row {
			if b.rng.Float64() < share {
				row[sample] = math.NaN()
			}
		}
	}
	return b
}

func (b *bench) swap(i, j int) *bench {
	for _, row := range b.rows {
		row[i], row[j] = row[j], row[i]
	}
	return b
}

// draw keeps each of so many reads with a chance.
func (b *bench) draw(reads, chance float64) float64 {
	if reads*chance > 50 {
		return math.Round(reads*chance + math.Sqrt(reads*chance*(1-chance))*b.rng.NormFloat64())
	}
	kept := 0.0
	for range int(reads) {
		if b.rng.Float64() < chance {
			kept++
		}
	}
	return kept
}

func (b *bench) thin(sample int, share float64) *bench {
	for _, row := range b.rows {
		row[sample] = b.draw(row[sample], share)
	}
	return b
}

// repeat measures a sample twice, the second time in another's place. It halves a library's reads between the two,
// and adds a noise to other values.
func (b *bench) repeat(original, other int, noise float64) *bench {
	for _, row := range b.rows {
		if b.counts {
			row[other] = b.draw(row[original], 0.5)
			row[original] -= row[other]
		} else {
			row[other] = row[original] + noise*b.rng.NormFloat64()
		}
	}
	return b
}

func (b *bench) withColumn(name, letters string) *bench {
	b.sheet = append(b.sheet, study.Variable{Name: name, Cells: strings.Split(letters, "")})
	return b
}

func (b *bench) withNumbers(name string, numbers ...float64) *bench {
	variable := study.Variable{Name: name, Numbers: numbers}
	for _, number := range numbers {
		variable.Cells = append(variable.Cells, fmt.Sprint(number))
	}
	b.sheet = append(b.sheet, variable)
	return b
}

func (b *bench) evidence(t testing.TB) *evidence.Evidence {
	t.Helper()
	design, err := stats.NewDesign(b.model)
	if err != nil {
		t.Fatal(err)
	}
	values := models.Dense(b.rows)
	var libraries []float64
	if b.counts {
		libraries, _ = normalize.Libraries(values)
		floats.Mul(libraries, normalize.TMM(values, libraries))
		values = normalize.LogCPM(values, libraries)
	}
	e, err := evidence.InMemory(t.Context(), design, values, stats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	e.Libraries, e.Paired, e.Sheet = libraries, b.paired, b.sheet
	for sample := range b.model.Samples {
		e.Samples = append(e.Samples, fmt.Sprint("s", sample))
	}
	return e
}

func (b *bench) check(t testing.TB) *Findings {
	t.Helper()
	return new(Check(t.Context(), b.evidence(t), spec.New().With("counts", b.counts), true))
}

func (f *Findings) flagged(flag Flag) []int {
	return series.Where(len(f.Samples), func(sample int) bool { return f.Samples[sample].Has(flag) })
}
