// Flags measures the two lists' errors under each flag that touches the values or sees the labels. Its genes are real,
// and its groups random. It runs the gxpipe that is on the PATH, so it can measure any release.
//
//	go run ./scripts/realstudies/flags [-studies N] [-only REGEXP] [-sizes 2,3,5,10] POOL...
//
// A pool is a matrix of like samples: log2 values, or read counts. gxpipe normalize cuts one from a larger study, with
// --exclude. The studies are drawn from the pools of their kind in turn. It prints a row for each scenario, size and
// kind of change. An error is unwarned if no warning of that run said that the list may err.
package main

import (
	"flag"
	"fmt"
	"log"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/random"
)

func main() {
	studies := flag.Int("studies", 100, "the number of studies for each row")
	only := flag.String("only", "", "run only the scenarios whose names match this")
	sizes := flag.String("sizes", "2,3,5,10", "the numbers of samples in a group")
	flag.Parse()
	chosen, err := regexp.Compile(*only)
	if err != nil {
		log.Fatal(err)
	}
	var pools []*pool
	for _, path := range flag.Args() {
		p, err := readPool(path)
		if err != nil {
			log.Fatal(err)
		}
		pools = append(pools, p)
	}

	fmt.Println("scenario\tsize\tchange\tstudies\tbroad\tbroad_unwarned\tshort\tshort_unwarned\twarned\tright")
	for _, s := range scenarios {
		for text := range strings.SplitSeq(*sizes, ",") {
			size, err := strconv.Atoi(text)
			if err == nil && chosen.MatchString(s.name()) {
				err = s.measure(pools, size, *studies)
			}
			if err != nil {
				log.Fatalf("%s: %v", s.name(), err)
			}
		}
	}
	for name, refusal := range refusals.Range {
		log.Printf("some studies of %q were refused: %s", name, refusal)
	}
}

// measure prints a scenario's rows for one size, unless no pool is large enough.
func (s scenario) measure(pools []*pool, size, studies int) error {
	pools = slices.DeleteFunc(slices.Clone(pools), func(p *pool) bool {
		return p.counts != s.counts() || p.samples() < s.layout(size).realSamples
	})
	if len(pools) == 0 {
		return nil
	}
	for kind, change := range changes {
		outcomes := make([]*outcome, studies)
		err := parallel.Each(studies, func(i int) (err error) {
			// Scenarios share their seeds, so that those with one layout are compared on the same studies.
			rng := random.Draw(uint64(size*len(changes)+kind), i)
			outcomes[i], err = s.run(s.draw(rng, pools[i%len(pools)], size, change))
			return err
		})
		if err != nil {
			return err
		}
		outcomes = slices.DeleteFunc(outcomes, func(o *outcome) bool { return o == nil })
		if len(outcomes) > 0 {
			fmt.Printf("%s\t%d\t%s\t%s\n", s.name(), size, change.name, summarise(outcomes))
		}
	}
	return nil
}

// summarise gives the error rates and the share of warned studies in percent, and the broad list's right calls.
func summarise(outcomes []*outcome) string {
	var broad, broadUnwarned, short, shortUnwarned, warned, right float64
	for _, o := range outcomes {
		broad += o.broadError
		short += o.shortError
		right += o.rightCalls
		if !o.broadWarned {
			broadUnwarned += o.broadError
		}
		if !o.shortWarned {
			shortUnwarned += o.shortError
		}
		if o.broadWarned || o.shortWarned {
			warned++
		}
	}
	n := float64(len(outcomes))
	return fmt.Sprintf("%d\t%.0f\t%.0f\t%.0f\t%.0f\t%.0f\t%.0f", len(outcomes),
		100*broad/n, 100*broadUnwarned/n, 100*short/n, 100*shortUnwarned/n, 100*warned/n, right/n)
}
