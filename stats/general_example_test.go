package stats_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/stats"
)

// Does a drug change two cell types differently?
func ExampleMatrix() {
	design, err := stats.NewDesign(stats.Model{Samples: 8, Matrix: &stats.Matrix{
		Columns: []stats.Covariate{
			{Name: "(Intercept)", Values: []float64{1, 1, 1, 1, 1, 1, 1, 1}},
			{Name: "drug", Values: []float64{0, 0, 1, 1, 0, 0, 1, 1}},
			{Name: "luminal", Values: []float64{0, 0, 0, 0, 1, 1, 1, 1}},
			{Name: "drug:luminal", Values: []float64{0, 0, 0, 0, 0, 0, 1, 1}},
		},
		Contrasts: []stats.LinearContrast{{Name: "interaction", Weights: []float64{0, 0, 0, 1}}},
	}})
	if err != nil {
		log.Fatal(err)
	}
	fits, err := design.Fit(mat.NewDense(1, 8, []float64{4, 5, 5, 6, 4, 5, 9, 10}), stats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	tests, err := design.Test(fits, stats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+.1f, p = %.3f, blind mean: %v\n", tests.Estimate[0], tests.P[0], design.MeanIsBlind())
	// Output: +4.0, p = 0.016, blind mean: true
}

// patientStudy returns a synthetic study of six patients with two samples each. They have a correlation of ½,
// and the first sample has the given multiple of the others' standard deviation.
func patientStudy(firstSpread float64) (*stats.Design, *mat.Dense) {
	patient := &stats.Factor{
		Name:   "patient",
		Levels: []string{"A", "B", "C", "D", "E", "F"},
		Codes:  []int{0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5},
	}
	tissue := &stats.Factor{
		Name:   "tissue",
		Levels: []string{"normal", "tumour"},
		Codes:  []int{0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1},
	}
	design, err := stats.NewDesign(stats.Model{Samples: 12, Groups: tissue, Random: patient})
	if err != nil {
		log.Fatal(err)
	}
	generator := random.Draw(1, 0)
	y := mat.NewDense(2000, 12, nil)
	for gene := range 2000 {
		row := y.RawRowView(gene)
		for first := 0; first < 12; first += 2 {
			shared := generator.NormFloat64()
			row[first], row[first+1] = shared+generator.NormFloat64(), shared+generator.NormFloat64()
		}
		row[0] *= firstSpread
	}
	return design, y
}

func ExampleDesign_Whiten() {
	design, y := patientStudy(3)
	design, err := design.Whiten(context.Background(), y, stats.WhitenOptions{SampleWeights: true})
	if err != nil {
		log.Fatal(err)
	}
	model := design.Model() // Fit and Test on this design use both estimates.
	fmt.Printf("correlation %.1f, first weight %.1f\n", model.Correlation, model.SampleWeights[0])
	// Output: correlation 0.5, first weight 0.3
}

func ExampleDesign_EstimateCorrelation() {
	design, y := patientStudy(1)
	correlation, err := design.EstimateCorrelation(context.Background(), y, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", correlation)
	// Output: 0.5
}

func ExampleDesign_EstimateSampleWeights() {
	design, y := patientStudy(3)
	weights, err := design.EstimateSampleWeights(context.Background(), y, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the first sample has %.1f of the last one's weight\n", weights[0]/weights[11])
	// Output: the first sample has 0.1 of the last one's weight
}
