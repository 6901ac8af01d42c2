package simulate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/ordering"
)

var neighbourCorrelation = interval(0, 0.5,
	"from 0 to 0.5: a larger correlation of neighbours alone is no valid covariance for a long sequence")

var fallback = &Scenario{
	Name:  "fallback",
	About: "the real-time FDR procedures against fallback and Qiu (Grandhi, section 5.5)",
	Runs:  1000,
	Params: []Param{
		alphaParam("0.05"),
		param("tests", "200,400", whole(1, 1e7), "the number of tests"),
		param("rho", "0,0.2,0.5", neighbourCorrelation, "the correlation of neighbouring statistics"),
		param("changed", "0.1,0.2,0.3", share, "the chance that a hypothesis is false"),
	},
	prepare: prepareFallback,
}

// prepareFallback sets up one-sided z tests, whose false hypotheses are scattered along the sequence.
func prepareFallback(s Setting) (*experiment, error) {
	alpha := s.float("alpha")
	tests := s.int("tests")

	var arms []arm
	for _, dependence := range []ordering.Dependence{ordering.Independent, ordering.Positive, ordering.Any} {
		a := methodArm("fallback-fdr", "FDR", ordering.Options{Alpha: alpha, Dependence: dependence})
		a.method += "-" + string(dependence)
		arms = append(arms, a)
	}
	for _, method := range []string{"fallback", "qiu"} {
		arms = append(arms, methodArm(method, "FDR", ordering.Options{Alpha: alpha}))
	}

	// The moving average sin·zᵢ + cos·zᵢ₊₁ has the correlation sin·cos between neighbours.
	sin, cos := math.Sincos(math.Asin(2*s.float("rho")) / 2)
	run := func(_ context.Context, rng *rand.Rand) ([]outcome, error) {
		gap := 3 + 3*rng.Float64() - 3*rng.Float64() // The means are uniform on [3, 6] and on [0, 3].
		z := normals(rng, tests+1)
		effects := make([]float64, tests)
		p := make([]float64, tests)
		for i := range p {
			effects[i] = gap * indicator(rng.Float64() < s.float("changed"))
			statistic := effects[i] + sin*z[i] + cos*z[i+1]
			p[i] = math.Erfc(statistic/math.Sqrt2) / 2
		}
		return compete(arms, p, nil, func(_ arm, selected []bool) outcome {
			return count(selected, effects).fdr()
		})
	}
	return &experiment{arms, run}, nil
}

var directional = &Scenario{
	Name:  "directional",
	About: "the mdFWER of the directional fixed sequences, with the Cauchy counter-example (Grandhi, chapter 4)",
	Runs:  500_000,
	Params: []Param{
		alphaParam("0.05"),
		param("tests", "2", whole(1, 1e6), "the number of tests"),
		param("false", "1", whole(0, 1e6), "how many of them, from the first on, are false"),
		param("distribution", "normal,cauchy", choice("normal", "cauchy"), "that of the statistics"),
		param("rho", "0", correlation, "the common correlation of normal statistics"),
		param("effect", "1,100", size, "the location of the false hypotheses' statistics"),
	},
	prepare: prepareDirectional,
}

// directionalForms are the forms of the directional fixed sequence that are compared.
var directionalForms = []ordering.Options{
	{},
	{Dependence: ordering.Any},
	{Constant: ordering.Equal},
	{Constant: ordering.TwoThirds},
	{Constant: ordering.Half},
}

var errTooManyFalse = errors.New("--false cannot be more than --tests")

// prepareDirectional sets up two-sided tests, whose false hypotheses come first.
func prepareDirectional(s Setting) (*experiment, error) {
	tests := s.int("tests")
	cauchy := s.chosen("distribution") == "cauchy"
	switch {
	case s.int("false") > tests:
		return nil, errTooManyFalse
	case cauchy && s.float("rho") > 0:
		return nil, errors.New("--rho goes with --distribution normal; the Cauchy statistics are independent")
	}
	effects := leadingEffects(tests, s.int("false"), s.float("effect"))

	var arms []arm
	for _, form := range directionalForms {
		form.Alpha = s.float("alpha")
		a := methodArm("directional-sequence", "mdFWER", form)
		a.method = strings.TrimSuffix(a.method+"-"+string(form.Dependence)+string(form.Constant), "-")
		arms = append(arms, a)
	}

	run := func(_ context.Context, rng *rand.Rand) ([]outcome, error) {
		z := normals(rng, tests)
		mix(z, normals(rng, 1), s.float("rho"))
		statistics := make([]float64, tests)
		p := make([]float64, tests)
		for i := range z {
			if cauchy { // The ratio of two normals is Cauchy, with P(|X| > x) = 2·atan(1/x)/π.
				statistics[i] = effects[i] + z[i]/rng.NormFloat64()
				p[i] = 2 * math.Atan2(1, math.Abs(statistics[i])) / math.Pi
			} else {
				statistics[i] = effects[i] + z[i]
				p[i] = dist.Normal(statistics[i])
			}
		}
		return compete(arms, p, nil, func(_ arm, selected []bool) outcome {
			return countDirections(directions(selected, statistics), effects, 0, 1).kFWER(1)
		})
	}
	return &experiment{arms, run}, nil
}
