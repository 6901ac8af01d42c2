package ordering

import (
	"math"
	"slices"
	"testing"
)

func TestJumpsMatchFinosAndFarcomeniTable1(t *testing.T) {
	t.Parallel()
	ks := []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 20}
	for alpha, row := range map[float64][]int{
		0.10: {1, 4, 9, 15, 21, 27, 34, 40, 47, 54, 128},
		0.05: {1, 6, 14, 25, 36, 48, 61, 74, 87, 101, 249},
		0.01: {1, 14, 42, 80, 125, 175, 228, 285, 345, 406, 1093},
	} {
		for i, want := range row {
			if got := Jumps(ks[i], alpha); got != want {
				t.Errorf("J(%d, %v) = %d, want %d", ks[i], alpha, got, want)
			}
		}
	}
	// Their Table 8 prints 2956, but R's pbinom gives 0.0009986 at J = 2954 and 0.0010011 at 2955.
	if a, b := Jumps(5, 0.001), Jumps(10, 0.001); a != 737 || b != 2954 {
		t.Errorf("J at α = 0.001 is %d and %d, want 737 and 2954", a, b)
	}
}

func TestKFWERTestsTheFirstHypothesisAndStopsAtTheJthFailure(t *testing.T) {
	t.Parallel()
	walk, err := KFWER(Options{K: 2, Alpha: 0.1}) // J = 4
	if err != nil {
		t.Fatal(err)
	}
	got := walk.Select([]float64{0.1, 0.5, math.NaN(), 0.5, 0.5, 0.01, 0.5, 0.001}, nil)
	want := []bool{true, false, false, false, false, true, false, false}
	if !slices.Equal(got, want) || walk.Tested() != 6 {
		t.Errorf("selected %v after %d tests, want %v after 6", got, walk.Tested(), want)
	}
}
