package stats

import (
	"sync"

	"github.com/gxpipe/gxpipe/internal/base/dist"
)

// curves shares the tails of t and F among the genes with equal degrees of freedom.
type curves struct {
	effects float64
	mu      sync.Mutex
	byDF    map[float64]*tails
}

type tails struct {
	df             float64
	student, rootF *dist.Curve // rootF is the tail of √F.
}

func newCurves(effects int) *curves {
	return &curves{effects: float64(effects), byDF: map[float64]*tails{}}
}

func (c *curves) on(df float64) *tails {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byDF[df] == nil {
		rootF := dist.NewCurve(func(root float64) float64 { return dist.F(root*root, c.effects, df) })
		c.byDF[df] = &tails{df, dist.StudentCurve(df), rootF}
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
