package simulate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/ordering"
)

var fallback = &Scenario{
	Name: "fallback", About: "the real-time FDR procedures against fallback and Qiu (Grandhi, section 5.5)", Runs: 1000,
	Params: []Param{
		alphaParam("0.05"),
		param("tests", "200,400", whole(1, 1e7), "the number of tests"),
		param("rho", "0,0.2,0.5", domain{want: "from 0 to 0.5: a larger correlation of neighbours alone is no valid covariance for a long sequence",
			ok: func(v float64) bool { return v >= 0 && v <= 0.5 }}, "the correlation of neighbouring statistics"),
		param("changed", "0.1,0.2,0.3", share, "the chance that a hypothesis is false"),
	},
	prepare: func(s Setting) (*experiment, error) {
		e, m := new(experiment), s.int("tests")
		var contenders []contender
		for _, dependence := range []ordering.Dependence{ordering.Independent, ordering.Positive, ordering.Any} {
			c := contend("fallback-fdr", s.float("alpha"), 0)
			c.Dependence = dependence
			contenders, e.arms = append(contenders, c), append(e.arms, arm{method: "fallback-fdr-" + string(dependence), rate: "FDR"})
		}
		for _, method := range []string{"fallback", "qiu"} {
			contenders, e.arms = append(contenders, contend(method, s.float("alpha"), 0)), append(e.arms, arm{method: method, rate: "FDR"})
		}
		// The moving average sin·zᵢ + cos·zᵢ₊₁ has the correlation sin·cos between neighbours.
		sin, cos := math.Sincos(math.Asin(2*s.float("rho")) / 2)
		e.run = func(_ context.Context, rng *rand.Rand) (outcomes []outcome, err error) {
			gap := 3 + 3*rng.Float64() - 3*rng.Float64() // The means are uniform on [3, 6] and on [0, 3].
			z, p, effects := normals(rng, m+1), make([]float64, m), make([]float64, m)
			for i := range p {
				effects[i] = gap * indicator(rng.Float64() < s.float("changed"))
				p[i] = math.Erfc((effects[i]+sin*z[i]+cos*z[i+1])/math.Sqrt2) / 2
			}
			for _, c := range contenders {
				selected, err := c.choose(p, nil)
				if err != nil {
					return nil, err
				}
				outcomes = append(outcomes, count(selected, effects).fdr())
			}
			return outcomes, nil
		}
		return e, nil
	},
}

var directional = &Scenario{
	Name: "directional", About: "the mdFWER of the directional fixed sequences, with the Cauchy counter-example (Grandhi, chapter 4)", Runs: 500_000,
	Params: []Param{
		alphaParam("0.05"),
		param("tests", "2", whole(1, 1e6), "the number of tests"),
		param("false", "1", whole(0, 1e6), "how many of them, from the first on, are false"),
		param("distribution", "normal,cauchy", choice("normal", "cauchy"), "that of the statistics"),
		param("rho", "0", correlation, "the common correlation of normal statistics"),
		param("effect", "1,100", size, "the location of the false hypotheses' statistics"),
	},
	prepare: func(s Setting) (*experiment, error) {
		e, m, cauchy := new(experiment), s.int("tests"), s.int("distribution") == 1
		switch {
		case s.int("false") > m:
			return nil, errors.New("--false cannot be more than --tests")
		case cauchy && s.float("rho") > 0:
			return nil, errors.New("--rho goes with --distribution normal; the Cauchy statistics are independent")
		}
		effects := make([]float64, m)
		floats.AddConst(s.float("effect"), effects[:s.int("false")])
		var contenders []contender
		for _, form := range []ordering.Options{{}, {Dependence: ordering.Any}, {Constant: ordering.Equal}, {Constant: ordering.TwoThirds}, {Constant: ordering.Half}} {
			c := contend("directional-sequence", s.float("alpha"), 0)
			c.Dependence, c.Constant = form.Dependence, form.Constant
			name := strings.TrimSuffix(c.Name+"-"+string(form.Dependence)+string(form.Constant), "-")
			contenders, e.arms = append(contenders, c), append(e.arms, arm{method: name, rate: "mdFWER"})
		}
		e.run = func(_ context.Context, rng *rand.Rand) (outcomes []outcome, err error) {
			x, p := normals(rng, m), make([]float64, m)
			mix(x, normals(rng, 1), s.float("rho"))
			for i := range x {
				if cauchy {
					x[i] = effects[i] + x[i]/rng.NormFloat64()
					p[i] = 2 * math.Atan2(1, math.Abs(x[i])) / math.Pi
				} else {
					x[i] += effects[i]
					p[i] = dist.Normal(x[i])
				}
			}
			for _, c := range contenders {
				selected, err := c.choose(p, nil)
				if err != nil {
					return nil, err
				}
				outcomes = append(outcomes, countDirections(directions(selected, x), effects, 0, 1).kFWER(1))
			}
			return outcomes, nil
		}
		return e, nil
	},
}
