// Package nullstudy writes synthetic studies in which no gene changes, for tests and for scripts/nullrates.
package nullstudy

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/internal/spec"
)

// A Layout is a design with its sizes.
type Layout struct {
	kind  string
	sizes []int // Of the groups. Without groups, the last part stands for the samples that a law treats apart.
}

// Of returns a Layout. Its kind is groups, pairs, blocks, covariate, slope, one sample or counts.
func Of(kind string, sizes ...int) Layout { return Layout{kind, sizes} }

// Layouts are of each kind, small and large, balanced and not.
var Layouts = []Layout{
	{"groups", []int{3, 3}}, {"groups", []int{8, 8}}, {"groups", []int{6, 3}}, {"groups", []int{20, 4}},
	{"groups", []int{3, 3, 3}}, {"groups", []int{12, 8, 3}},
	{"pairs", []int{3, 3}}, {"pairs", []int{10, 10}}, {"pairs", []int{5, 5, 5}},
	{"blocks", []int{4, 4}}, {"blocks", []int{14, 4}},
	{"covariate", []int{4, 4}}, {"covariate", []int{14, 4}},
	{"slope", []int{4, 2}}, {"slope", []int{14, 4}},
	{"one sample", []int{2, 1}}, {"one sample", []int{9, 3}},
	{"counts", []int{3, 3}}, {"counts", []int{8, 8}}, {"counts", []int{12, 3}},
}

func (l Layout) String() string { return fmt.Sprint(l.kind, l.sizes) }

// A sample is a row of the sheet.
type sample struct {
	group, place int // Its place is within its group.
	inLast       bool
	dose         float64 // It is skewed, and largest in the last group.
}

func (l Layout) samples() []sample {
	var samples []sample
	for group, size := range l.sizes {
		for place := range size {
			dose := math.Pow(float64(len(samples))/4, 2)
			if l.kind == "covariate" {
				dose = math.Pow(float64(place+group+1)/3, 2)
			}
			samples = append(samples, sample{group, place, group == len(l.sizes)-1, dose})
		}
	}
	return samples
}

// HoldsCounts reports whether the values are read counts.
func (l Layout) HoldsCounts() bool { return l.kind == "counts" }

// HasOneContrast reports whether a gene is tested only once.
func (l Layout) HasOneContrast() bool { return len(l.sizes) == 2 }

const matrixFile, sheetFile = "m.tsv", "s.tsv"

// Write draws a study, and puts its files in a folder.
func (l Layout) Write(dir string, rng *rand.Rand, law string, genes int) error {
	return errors.Join(
		os.WriteFile(filepath.Join(dir, matrixFile), l.nullMatrix(rng, law, genes), 0o600),
		os.WriteFile(filepath.Join(dir, sheetFile), []byte(l.sheet()), 0o600),
	)
}

func (l Layout) sheet() string {
	text := "sample\tgroup\tpair\tbatch\tdose\n"
	for i, s := range l.samples() {
		text += fmt.Sprintf("s%d\tg%d\tp%d\tb%d\t%g\n", i, s.group, s.place, s.place%2, s.dose)
	}
	return text
}

// Spec returns the options that read the study in a folder, and fit its design.
func (l Layout) Spec(dir string) *spec.Spec {
	files := spec.New().With("matrix", []string{filepath.Join(dir, matrixFile)}).With("samples", filepath.Join(dir, sheetFile))
	groups := files.With("group", "group").With("reference", "g0")
	switch l.kind {
	case "pairs":
		return groups.With("pair", "pair")
	case "blocks":
		return groups.With("block", []string{"batch"})
	case "covariate":
		return groups.With("covariate", []string{"dose"})
	case "counts":
		return groups.With("counts", true)
	case "slope":
		return files.With("slope", "dose")
	case "one sample":
		return files.With("one-sample", true)
	}
	return groups
}

// The laws of the errors.
const (
	Normal      = "normal"
	HeavyTailed = "heavy-tailed" // Student's t on 3 degrees of freedom.
	Tied        = "tied"         // Zero in about 3 of 4 samples.
	Unequal     = "unequal"      // The last group, which is the smallest, has 4 times the variance.
	Depth       = "depth"        // Of counts only: the last group has a fifth of the reads.
)

// Laws are all of them.
var Laws = []string{Normal, HeavyTailed, Tied, Unequal, Depth}

// nullGene draws a gene's values. The genes' variances differ as moderation assumes, with 8 prior degrees of freedom.
func (l Layout) nullGene(rng *rand.Rand, law string, samples []sample, values []float64) {
	deviation := 0.3 * math.Sqrt(8/distuv.ChiSquared{K: 8, Src: rng}.Rand())
	level, nuisance := 5+6*rng.Float64(), rng.NormFloat64()
	// Half of the counted genes stay whole, or the expression filter would leave no library.
	sparse := law == Tied && (l.kind != "counts" || rng.Float64() < 0.5)
	for i, s := range samples {
		e := deviation * rng.NormFloat64()
		switch {
		case law == HeavyTailed:
			e /= math.Sqrt(distuv.ChiSquared{K: 3, Src: rng}.Rand() / 3)
		case law == Unequal && s.inLast:
			e *= 2
		}
		isZero := sparse && rng.Float64() < 0.75

		switch {
		case isZero:
			values[i] = 0
		case l.kind == "counts":
			mean := math.Exp2(1.5*(level-4) + min(e, 5))
			if law == Depth && s.inLast {
				mean /= 5
			}
			values[i] = distuv.Poisson{Lambda: mean, Src: rng}.Rand()
		case l.kind == "one sample":
			values[i] = e
		case law == Tied:
			values[i] = 1 + 4*rng.Float64()
		default:
			values[i] = level + nuisance*l.nuisanceOf(s) + e
		}
	}
}

// nuisanceOf returns the value of the term that the design adjusts for.
func (l Layout) nuisanceOf(s sample) float64 {
	switch l.kind {
	case "pairs":
		return math.Sin(float64(s.place))
	case "blocks":
		return float64(s.place % 2)
	case "covariate":
		return s.dose / 10
	}
	return 0
}

// nullMatrix returns a study's matrix as text.
func (l Layout) nullMatrix(rng *rand.Rand, law string, genes int) []byte {
	samples := l.samples()
	header := []string{"gene"}
	for i := range samples {
		header = append(header, fmt.Sprint("s", i))
	}
	text := []byte(strings.Join(header, "\t"))
	values := make([]float64, len(samples))
	for gene := range genes {
		l.nullGene(rng, law, samples, values)
		text = strconv.AppendInt(append(text, "\ng"...), int64(gene), 10)
		for _, value := range values {
			text = strconv.AppendFloat(append(text, '\t'), math.Round(value*1e6)/1e6, 'f', -1, 64)
		}
	}
	return append(text, '\n')
}
