package simulate

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

// groupModel returns a model of groups in a row. If paired, the j-th samples of all groups form a block.
func groupModel(sizes []int, paired bool) stats.Model {
	groups, blocks := &stats.Factor{Name: "group"}, stats.Factor{Name: "pair"}
	for g, n := range sizes {
		groups.Levels = append(groups.Levels, "group"+strconv.Itoa(g+1))
		for j := range n {
			groups.Codes, blocks.Codes = append(groups.Codes, g), append(blocks.Codes, j)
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
	var shared []float64
	for g := 0; g < genes && rho > 0; g++ {
		if g%module == 0 {
			shared = normals(rng, samples)
		}
		mix(y.RawRowView(g), shared, rho)
	}
	return y
}

// mix gives independent standard normals the correlation rho through shared ones, which it repeats as needed.
func mix(own, shared []float64, rho float64) {
	a, b := math.Sqrt(1-rho), math.Sqrt(rho)
	for i := range own {
		own[i] = a*own[i] + b*shared[i%len(shared)]
	}
}

// shift adds each gene's effects, one for each group but the first.
func shift(y *mat.Dense, codes []int, effects []float64) {
	genes, _ := y.Dims()
	q := len(effects) / genes
	for g := range genes {
		row := y.RawRowView(g)
		for i, code := range codes {
			if code > 0 {
				row[i] += effects[g*q+code-1]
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

// A contender is an arm that one of adjust's methods runs.
type contender struct {
	*catalog.Procedure
	catalog.Settings
}

func contend(method string, alpha float64, k int) contender {
	return contender{catalog.Method(method), catalog.Settings{Options: ordering.Options{Alpha: alpha, K: k}}}
}

// choose returns the method's selection. by is its order or weights, if it takes any.
func (c contender) choose(p, by []float64) ([]bool, error) {
	c.By = by
	out, err := c.Apply(p, c.Settings)
	if err != nil {
		return nil, err
	}
	return out.Selected, nil
}

func rounded(x float64) int { return int(math.Round(x)) }
