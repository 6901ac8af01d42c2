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

	"github.com/gxpipe/gxpipe/internal/quality"
)

// sizes are the numbers of samples in each of the two groups.
var sizes = []int{2, 3, 5, 10, 20}

// An outcome is something that can happen in a draw. Each has a column of the output.
type outcome string

const (
	falseNoisy       outcome = "False `noisy`"
	falseMislabelled outcome = "False `mislabelled`"
	anyFalseFlag     outcome = "Any false flag"
	swapFound        outcome = "Swap found"
	badFound         outcome = "Bad sample found"
)

var outcomes = []outcome{falseNoisy, falseMislabelled, anyFalseFlag, swapFound, badFound}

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

	fmt.Print("| Study |")
	for _, o := range outcomes {
		fmt.Printf(" %s |", o)
	}
	fmt.Printf("\n|---|%s\n", strings.Repeat("--:|", len(outcomes)))
	for _, p := range pools {
		percentages := map[outcome][]string{}
		for _, size := range sizes {
			if !p.suffices(size) {
				break
			}
			for o, count := range tally(p, size, *draws, *seed) {
				percentages[o] = append(percentages[o], fmt.Sprintf("%.0f", 100*float64(count)/float64(*draws)))
			}
		}
		fmt.Printf("| %s |", p.name)
		for _, o := range outcomes {
			fmt.Printf(" %s |", strings.Join(percentages[o], " / "))
		}
		fmt.Println()
	}
}

// tally counts the draws with each outcome that the pool allows.
func tally(p *pool, size, draws int, seed uint64) map[outcome]int {
	counts := map[outcome]int{}
	record := func(o outcome, happened bool) {
		counts[o] += 0 // An outcome that never happens is printed too.
		if happened {
			counts[o]++
		}
	}
	rng := rand.New(rand.NewPCG(seed, uint64(size)))
	for range draws {
		samples := p.draw(size, rng)
		sound := p.flagged(samples)
		record(falseNoisy, sound[quality.Noisy] != nil)
		record(falseMislabelled, sound[quality.Mislabelled] != nil)
		record(anyFalseFlag, len(sound) > 0)

		if !p.split {
			swapped := slices.Clone(samples)
			swapped[0], swapped[size] = swapped[size], swapped[0]
			record(swapFound, slices.Equal(p.flagged(swapped)[quality.Mislabelled], []int{0, size}))
		}
		if p.bad >= 0 {
			samples[0] = p.bad
			record(badFound, slices.Contains(p.flagged(samples)[quality.Noisy], 0))
		}
	}
	return counts
}
