// Samplechecks draws small studies from real ones, and prints a Markdown table of how often the checks of the samples
// raise a false alarm, and how often they find a planted fault.
//
//	go run ./scripts/samplechecks [-draws 100] [-seed 1] TABLE
//
// TABLE has a row for each kind of study, and these columns:
//
//	name           for the row of the output
//	matrix, sheet  the real study's files
//	scale          counts or log2
//	group          a column of the sheet
//	first, second  two of its levels, or one level twice to split its samples at random
//	pair           a column of the sheet, or NA
//	bad            a sample known to be bad, to plant in the first group, or NA
package main

import (
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/quality/samples"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// sizes are the numbers of samples in each of the two groups.
var sizes = []int{2, 3, 5, 10, 20}

// The outcomes of a draw.
const (
	falseNoisy       = "False `noisy`"
	falseMislabelled = "False `mislabelled`"
	anyFalseFlag     = "Any false flag"
	swapFound        = "Swap found"
	badFound         = "Bad sample found"
	falseShallow     = "False `shallow`"
	falseDuplicate   = "False `duplicate`"
	falseColumn      = "A random lane named"
	columnFound      = "A lane's effect found"
	thinFound        = "Thinned library found"
	repeatFound      = "Repeated sample found"
)

var (
	tabulated = []string{falseNoisy, falseMislabelled, anyFalseFlag, swapFound, badFound, falseColumn, columnFound}
	totalled  = []string{anyFalseFlag, falseShallow, falseDuplicate, thinFound, repeatFound}
)

// A tally says of each outcome whether it happened, in each draw in which it could.
type tally map[string][]bool

func (t tally) add(outcome string, happened ...bool) { t[outcome] = append(t[outcome], happened...) }

func main() {
	draws := flag.Int("draws", 100, "the number of studies of each kind and size")
	seed := flag.Uint64("seed", 1, "the seed of the draws")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: samplechecks [-draws 100] [-seed 1] TABLE")
	}
	pools, err := readPools(flag.Arg(0))
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("| Study | %s |\n|---|%s\n", strings.Join(tabulated, " | "), strings.Repeat("--:|", len(tabulated)))
	total := tally{}
	for _, p := range pools {
		percentages := map[string][]string{} // One for each size.
		for _, size := range sizes {
			if !p.suffices(size) {
				break
			}
			for outcome, happened := range measure(p, size, *draws, *seed) {
				share := float64(series.Count(happened, true)) / float64(len(happened))
				percentages[outcome] = append(percentages[outcome], fmt.Sprintf("%.0f", 100*share))
				total.add(outcome, happened...)
			}
		}
		fmt.Printf("| %s |", p.name)
		for _, outcome := range tabulated {
			fmt.Printf(" %s |", strings.Join(percentages[outcome], " / "))
		}
		fmt.Println()
	}
	fmt.Println()
	for _, outcome := range totalled {
		fmt.Printf("%s: %d of %d\n", outcome, series.Count(total[outcome], true), len(total[outcome]))
	}
}

// measure checks each drawn study as it is, and then with each fault that its pool allows.
func measure(p *pool, size, draws int, seed uint64) tally {
	t := tally{}
	sampling := rand.New(rand.NewPCG(seed, uint64(size)))
	planting := rand.New(rand.NewPCG(seed, 0))
	for draw := range draws {
		drawn := p.draw(size, sampling)
		sound := newStudy(p, drawn).withRandomLanes(planting).check()
		t.add(falseNoisy, len(flagged(sound, samples.Noisy)) > 0)
		t.add(falseMislabelled, len(flagged(sound, samples.Mislabelled)) > 0)
		t.add(falseShallow, len(flagged(sound, samples.Shallow)) > 0)
		t.add(falseDuplicate, len(flagged(sound, samples.Duplicate)) > 0)
		t.add(anyFalseFlag, slices.ContainsFunc(sound.Samples, func(s samples.Sample) bool { return s.Flags != nil }))
		confounded := slices.ContainsFunc(sound.Confounders, func(c samples.Confounder) bool { return !c.Doubtful })
		t.add(falseColumn, len(sound.Omitted) > 0 || confounded)

		if draw%4 == 0 {
			lanes := newStudy(p, drawn).withRandomLanes(planting).withEffectOfLanes(planting)
			t.add(columnFound, len(lanes.check().Omitted) > 0)
		}
		if !p.split {
			swapped := slices.Clone(drawn)
			swapped[0], swapped[size] = swapped[size], swapped[0]
			found := flagged(newStudy(p, swapped).check(), samples.Mislabelled)
			t.add(swapFound, slices.Equal(found, []int{0, size}))
		}
		if p.bad >= 0 {
			withBad := slices.Concat([]int{p.bad}, drawn[1:])
			t.add(badFound, newStudy(p, withBad).check().Samples[0].Has(samples.Noisy))
		}
		if draw%10 != 0 { // The other faults are seldom missed, so fewer draws serve.
			continue
		}
		found := flagged(newStudy(p, drawn).repeated(planting).check(), samples.Duplicate)
		t.add(repeatFound, slices.Equal(found, []int{0, 1}))
		if p.counts {
			found = flagged(newStudy(p, drawn).thinned(planting).check(), samples.Shallow)
			t.add(thinFound, slices.Equal(found, []int{0}))
		}
	}
	return t
}

func flagged(findings samples.Findings, flag samples.Flag) []int {
	return series.Where(len(findings.Samples), func(sample int) bool { return findings.Samples[sample].Has(flag) })
}
