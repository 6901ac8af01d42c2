package names_test

import (
	"fmt"

	"github.com/gxpipe/gxpipe/internal/base/names"
)

func ExampleFind() {
	fmt.Println(names.Find("column", "Group", []string{"sample", "group"}))
	_, err := names.Find("column", "grup", []string{"sample", "group"})
	fmt.Println(err)
	// Output:
	// 1 <nil>
	// there is no column "grup" (did you mean "group"?); the columns are "sample", "group"
}

func ExampleSamples() {
	wanted := []string{"A-1", "B", "C", "d.1"}
	offered := []string{"bam/B.sorted.bam", "A.1", "C/hits.bam", "d-1", "d+1"}
	fmt.Println(names.Samples(wanted, offered)) // Two names could be d.1, so neither is.
	// Output: [1 0 2 -1]
}

func ExampleStem() {
	fmt.Println(names.Stem("star/S1_ReadsPerGene.out.tab"), names.Stem("dose.1"))
	// Output: S1 dose.1
}

func ExampleDistinct() {
	all := []string{"b", "a", "b", "", ""}
	distinct, codes := names.Distinct(all)
	fmt.Printf("%q %v %q\n", distinct, codes, names.Repeated(all))
	// Output: ["b" "a" ""] [0 1 0 2 2] ["b"]
}

func ExampleUnversioned() {
	fmt.Println(names.Unversioned("ENSG00000141510.18"), names.Unversioned("F52C9.1"))
	// Output: ENSG00000141510 F52C9.1
}
