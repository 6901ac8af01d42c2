package resample

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/approx"
)

func TestAWhitenedGapMeasuresTheProjection(t *testing.T) {
	null := []float64{1, 2, 1, 1, 3, 1, 2}
	complete := newBasis(&Model{Columns: [][]float64{null, {0, 0, 0, 1, 2, 1, 1}}})
	var observed direction
	complete.direct(&observed, []float64{0, 1})
	absorbers := [][]float64{{1.2, -0.3, -0.3, 0, 0, 0, 0}, {-0.3, 1.2, -0.3, 0, 0, 0, 0}}
	var g gap
	g.setWhitened(complete, observed.vector, absorbers)

	u := []float64{0.3, -1.1, 0.7, 0.2, -0.5, 1.4, 0.9}
	floats.AddScaled(u, -floats.Dot(u, null)/floats.Dot(null, null), null)
	floats.Scale(1/length(u), u)
	projected := slices.Clone(u)
	newBasis(&Model{Columns: append(absorbers, null)}).project(projected, make([]float64, 3))
	got, want := g.rescale(1, u), 1/floats.Dot(projected, projected)
	if !approx.Relative(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}
