package stats

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// addWelch adds each contrast to the fits' Separate, with a variance for each of its two groups.
func (d *Design) addWelch(ctx context.Context, y *mat.Dense, fits []Fit) error {
	if err := d.checkIndependent("Welch's variances"); err != nil {
		return err
	}
	if d.general() {
		return d.addCellWelch(ctx, y, fits)
	}
	groups := d.model.Groups
	if groups == nil || d.model.hasNuisance() {
		return errors.New("the Welch variance is defined only for independent groups, " +
			"with no pairs, blocks or covariates")
	}
	single := slices.Index(groups.sizes(), 1)
	if single >= 0 {
		return fmt.Errorf("the Welch variance needs two samples in each group, and %q has one", groups.Levels[single])
	}
	return inBlocks(ctx, len(fits), func(first, end int) {
		byGroup := make([]moments, len(groups.Levels))
		for gene := first; gene < end; gene++ {
			fit := &fits[gene]
			if fit.Status != Tested {
				continue
			}
			clear(byGroup)
			for sample, value := range y.RawRowView(gene) {
				if !absent(value) {
					byGroup[groups.Codes[sample]].add(value - fit.Mean)
				}
			}
			for _, contrast := range d.contrasts {
				estimate, status := welch(byGroup[contrast.Level], byGroup[contrast.Base])
				fit.Separate = append(fit.Separate, estimate)
				if status != Tested {
					fit.Status = status
				}
			}
		}
	})
}

// welch compares two groups as Welch (1947) does. With v = s²/n for each,
//
//	SE² = v₁ + v₀,   df = (v₁ + v₀)² / (v₁²/(n₁−1) + v₀²/(n₀−1)).
//
// Unless the status is Tested, the estimate may hold NaN.
func welch(level, base moments) (Estimate, Status) {
	variance := level.varianceOfMean() + base.varianceOfMean()
	levelShare := level.varianceOfMean() / variance // Shares cannot overflow when they are squared.
	baseShare := 1 - levelShare
	estimate := Estimate{
		Value: level.mean - base.mean,
		SE:    math.Sqrt(variance),
		DF:    1 / (levelShare*levelShare/(level.count-1) + baseShare*baseShare/(base.count-1)),
	}
	switch {
	case min(level.count, base.count) < 2:
		return estimate, NoResidualDF
	case variance == 0:
		return estimate, NoVariance
	default:
		return estimate, Tested
	}
}

// moments accumulate a group's mean, and the sum of squares around it (Welford 1962).
type moments struct{ count, mean, squares float64 }

func (m *moments) add(value float64) {
	m.count++
	step := value - m.mean
	m.mean += step / m.count
	m.squares += step * (value - m.mean)
}

// varianceOfMean returns s²/n.
func (m *moments) varianceOfMean() float64 { return m.squares / (m.count * (m.count - 1)) }
