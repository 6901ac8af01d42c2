// Nullrates runs synthetic studies in which no gene changes through every test in every design, and prints a Markdown
// table of how the lists keep their error rates. It takes minutes, and ends with the status 1 if any cell fails.
//
//	go run ./scripts/nullrates [-only REGEXP]
//
// A cell is a design, a law of the errors, a test, a variance, a screen and a procedure within genes. In each, every
// list must keep its rate, or be named by a fitting warning, unless the cell is refused.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"

	"github.com/gxpipe/gxpipe/internal/nullstudy"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

func main() {
	only := flag.String("only", "", "run only the sweeps whose DESIGN/LAW/TEST/VARIANCE matches this")
	flag.Parse()
	chosen, err := regexp.Compile(*only)
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "nullrates")
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(printTable(chosen, dir), os.RemoveAll(dir)); err != nil {
		log.Fatal(err)
	}
}

// printTable has a row for each law. Its error names every fault.
func printTable(chosen *regexp.Regexp, dir string) (faults error) {
	fmt.Println("| Errors | Cases | Keep their rates | Mostly warned | Refused | Fail | Studies | Studies warned |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|")
	for _, law := range nullstudy.Laws {
		var total sweepTotal
		for _, s := range allSweeps(law) {
			if !chosen.MatchString(s.String()) {
				continue
			}
			if err := s.run(context.Background(), dir); err != nil {
				return errors.Join(faults, fmt.Errorf("%v: %w", s, err))
			}
			for _, fault := range s.faults() {
				faults = errors.Join(faults, fmt.Errorf("%v: %s", s, fault))
			}
			total.add(s)
		}
		cases := total.Silent + total.Warned + total.Refused + total.Failed
		fmt.Printf("| %s | %d | %d | %d | %d | %d | %d | %d |\n",
			law, cases, total.Silent, total.Warned, total.Refused, total.Failed, total.Studies, total.StudiesWarned)
	}
	return faults
}

func allSweeps(law string) (sweeps []*sweep) {
	for _, layout := range nullstudy.Layouts {
		if law == nullstudy.Depth && !layout.HoldsCounts() {
			continue
		}
		for _, test := range choices.Test.Choices {
			for _, variance := range choices.Variance.Choices {
				s := &sweep{layout: layout, law: law, test: stats.Test(test.Value), variance: stats.Variance(variance.Value)}
				if len(s.plans("")) > 0 { // Options that contradict each other are no cell at all.
					sweeps = append(sweeps, s)
				}
			}
		}
	}
	return sweeps
}

// A sweepTotal is a row of the table in docs/validation.md.
type sweepTotal struct{ Silent, Warned, Refused, Failed, Studies, StudiesWarned int }

// add counts a sweep as one case. It counts as warned if most of its studies were.
func (total *sweepTotal) add(s *sweep) {
	total.Studies += s.studies
	total.StudiesWarned += s.warned
	switch {
	case len(s.cells) == 0:
		total.Refused++
	case len(s.failures()) > 0:
		total.Failed++
	case 2*s.warned > s.studies:
		total.Warned++
	default:
		total.Silent++
	}
}
