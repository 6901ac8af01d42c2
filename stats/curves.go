package stats

import (
	"sync"

	"github.com/gxpipe/gxpipe/internal/base/dist"
)

// tails give the p-values of t and F on one number of residual degrees of freedom.
// Each is a fitted curve, which is much quicker to evaluate than the distribution itself.
type tails struct {
	df      float64
	student *dist.Curve // P(|T| ≥ t).
	rootF   *dist.Curve // P(√F ≥ x).
}

// curves shares tails among the genes with equal degrees of freedom. It is safe for concurrent use.
type curves struct {
	effects float64 // The degrees of freedom of F's numerator.
	lock    sync.Mutex
	byDF    map[float64]*tails
}

func newCurves(effects int) *curves {
	return &curves{effects: float64(effects), byDF: map[float64]*tails{}}
}

// on returns the tails on df degrees of freedom.
func (c *curves) on(df float64) *tails {
	c.lock.Lock()
	defer c.lock.Unlock()
	if c.byDF[df] == nil {
		c.byDF[df] = &tails{
			df:      df,
			student: dist.StudentCurve(df),
			rootF:   dist.NewCurve(func(root float64) float64 { return dist.F(root*root, c.effects, df) }),
		}
	}
	return c.byDF[df]
}

// A curveView spares one thread the lock while the degrees of freedom stay the same.
type curveView struct {
	all  *curves
	last *tails
}

func (v *curveView) on(df float64) *tails {
	if v.last == nil || v.last.df != df {
		v.last = v.all.on(df)
	}
	return v.last
}
