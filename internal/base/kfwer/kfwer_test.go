package kfwer_test

import (
	"math"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/kfwer"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/screening"
)

func TestRejectionsAreThoseOfTheAdjustedPValues(t *testing.T) {
	const alpha = 0.05
	for draw := range 200 {
		generator := random.Draw(1, draw)
		p := make([]float64, 1+generator.IntN(300))
		for i := range p {
			p[i] = math.Pow(generator.Float64(), 5)
		}
		slices.Sort(p)
		options := screening.KFWEROptions{K: 1 + generator.IntN(12)}
		check := func(bound kfwer.Bound, adjust func([]float64, screening.KFWEROptions) ([]float64, error)) {
			adjusted, err := adjust(p, options)
			want := len(series.Where(len(p), func(i int) bool { return adjusted[i] <= alpha }))
			if got := bound.Rejections(p, options.K, alpha); err != nil || got != want {
				t.Errorf("draw %d: %d rejections, want %d (%v)", draw, got, want, err)
			}
		}
		check(kfwer.LehmannRomano, screening.LehmannRomano)
		check(kfwer.GuoRomano, screening.GuoRomano)
	}
}
