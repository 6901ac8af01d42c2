package simulate

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// groupModel returns a model of groups in a row. If paired, the j-th samples of all groups form a block.
func groupModel(sizes []int, paired bool) stats.Model {
	groups := &stats.Factor{Name: "group"}
	blocks := stats.Factor{Name: "pair"}
	for g, n := range sizes {
		groups.Levels = append(groups.Levels, "group"+strconv.Itoa(g+1))
		for j := range n {
			groups.Codes = append(groups.Codes, g)
			blocks.Codes = append(blocks.Codes, j)
		}
	}
	groups.Levels[0] = "control"
	model := stats.Model{Samples: len(groups.Codes), Groups: groups}
	if paired {
		for j := range slices.Max(sizes) {
			blocks.Levels = append(blocks.Levels, "pair"+strconv.Itoa(j+1))
		}
		model.Blocks = []stats.Factor{blocks}
	}
	return model
}

// designFor returns the design of a model, unless the model is faulty or a matrix of so many genes is too large.
func designFor(model stats.Model, genes int) (*stats.Design, error) {
	design, err := stats.NewDesign(model)
	if genes*model.Samples > 200_000_000 {
		err = errors.Join(err, fmt.Errorf("%s by %s is too large to simulate many times over",
			words.Count(genes, "gene"), words.Count(model.Samples, "sample")))
	}
	return design, err
}

// leadingEffects gives the first n of m hypotheses an effect.
func leadingEffects(m, n int, effect float64) []float64 {
	effects := make([]float64, m)
	floats.AddConst(effect, effects[:n])
	return effects
}

func normals(rng *rand.Rand, n int) []float64 {
	z := make([]float64, n)
	for i := range z {
		z[i] = rng.NormFloat64()
	}
	return z
}

// noise returns standard normal values. Genes within a module, a run of so many rows, have the correlation rho.
func noise(rng *rand.Rand, genes, samples int, rho float64, module int) *mat.Dense {
	y := mat.NewDense(genes, samples, normals(rng, genes*samples))
	if rho == 0 {
		return y
	}
	var shared []float64
	for g := range genes {
		if g%module == 0 {
			shared = normals(rng, samples)
		}
		mix(y.RawRowView(g), shared, rho)
	}
	return y
}

// mix gives independent standard normals the correlation rho through shared ones, which it repeats as needed:
// own becomes √(1−ρ)·own + √ρ·shared.
func mix(own, shared []float64, rho float64) {
	ownWeight := math.Sqrt(1 - rho)
	sharedWeight := math.Sqrt(rho)
	for i := range own {
		own[i] = ownWeight*own[i] + sharedWeight*shared[i%len(shared)]
	}
}

// shift adds each gene's effects, one for each group but the first.
func shift(y *mat.Dense, codes []int, effects []float64) {
	genes, _ := y.Dims()
	contrasts := len(effects) / genes
	for g := range genes {
		row := y.RawRowView(g)
		for i, code := range codes {
			if code > 0 {
				row[i] += effects[g*contrasts+code-1]
			}
		}
	}
}

func fitAndTest(design *stats.Design, y *mat.Dense, opt stats.Options) ([]stats.Fit, *stats.Tests, error) {
	fits, err := design.Fit(y, opt)
	if err != nil {
		return nil, nil, err
	}
	tests, err := design.Test(fits, opt)
	return fits, tests, err
}

func rounded(x float64) int { return int(math.Round(x)) }
