package simulate

import (
	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/ordering"
)

// A contender is an arm that one of adjust's methods runs.
type contender struct {
	procedure *catalog.Procedure
	settings  catalog.Settings
}

// contend returns the method of a name, with its options.
func contend(method string, options ordering.Options) contender {
	return contender{catalog.Method(method), catalog.Settings{Options: options}}
}

// weightedHolm returns Holm's procedure with weights to the power eta.
func weightedHolm(alpha, eta float64) contender {
	holm := contend("weighted-holm", ordering.Options{Alpha: alpha})
	holm.settings.Eta = eta
	return holm
}

// choose returns the method's selection. by is its order or weights, if it takes any.
func (c contender) choose(p, by []float64) ([]bool, error) {
	settings := c.settings
	settings.By = by
	decided, err := c.procedure.Apply(p, settings)
	if err != nil {
		return nil, err
	}
	return decided.Selected, nil
}

// compete gives the same p-values to each contender, and scores what it selects.
func compete(contenders []contender, p, by []float64, score func(contender, []bool) outcome) ([]outcome, error) {
	outcomes := make([]outcome, len(contenders))
	for i, c := range contenders {
		selected, err := c.choose(p, by)
		if err != nil {
			return nil, err
		}
		outcomes[i] = score(c, selected)
	}
	return outcomes, nil
}
