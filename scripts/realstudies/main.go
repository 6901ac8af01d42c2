// Realstudies runs gxpipe's procedures on the studies that run.R has drawn, and prints how they fare.
//
//	realstudies MATRIX STUDIES
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: Rscript scripts/realstudies/run.R")
	}
	pool, studies, err := read(os.Args[1], os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	scores := make([][]score, len(studies))
	err = parallel.Each(len(studies), func(i int) (err error) {
		scores[i], err = studies[i].analyse(context.Background(), pool, uint64(i))
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
	printTable(studies, scores)
}

// printTable has a row for each list and a column for each size.
func printTable(studies []study, scores [][]score) {
	var sizes []string
	for _, s := range studies {
		sizes = append(sizes, s.size)
	}
	sizes, _ = names.Distinct(sizes)
	fmt.Printf("| List | Error | %s |\n|---|---|%s\n", strings.Join(sizes, " | "), strings.Repeat("--:|", len(sizes)))
	for list, first := range scores[0] {
		fmt.Printf("| %s | %s |", first.list, first.rate)
		for _, size := range sizes {
			var nullErrors, shiftedErrors, right []float64
			for i, s := range studies {
				switch {
				case s.size != size:
				case s.firstShifted < 0:
					nullErrors = append(nullErrors, scores[i][list].err)
				default:
					shiftedErrors = append(shiftedErrors, scores[i][list].err)
					right = append(right, float64(scores[i][list].right))
				}
			}
			fmt.Printf(" %.1f, %.1f; %.0f |", 100*series.Mean(nullErrors), 100*series.Mean(shiftedErrors), series.Mean(right))
		}
		fmt.Println()
	}
}
