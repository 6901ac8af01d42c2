package simulate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/screening"
)

// mostFalse is the number of false rejections from which their distribution is lumped.
const mostFalse = 10

// ExtraColumns names a Row's Extra means, which only Somerville's scenario has.
func ExtraColumns() []string {
	names := []string{"fdr", "mean_false"}
	for n := range mostFalse {
		names = append(names, "p_false_"+strconv.Itoa(n))
	}
	return append(names, "p_false_"+strconv.Itoa(mostFalse)+"_or_more")
}

var somerville = &Scenario{
	Name: "somerville",
	About: "the distribution of false rejections, and power, for given constants and steps " +
		"(Somerville and Hemmelmann, Example 1)",
	Runs: 2000,
	Params: []Param{
		alphaParam("0.05"),
		param("tests", "8029", whole(1, 1e7), "the number of tests"),
		param("df", "19", degrees, "the degrees of freedom of the one variance that all statistics share"),
		param("rho", "0", correlation, "their common correlation"),
		param("sides", "2", whole(1, 2), "one- or two-sided tests"),
		param("step", "down", choice("down", "up"), "the direction of the procedure"),
		param("constants", "somerville", choice("somerville", "bh", "file"),
			"whose critical values; a file's name serves for file"),
		param("unique", "51", whole(1, 1e7), "the number of Somerville's distinct critical values"),
		param("mcv", "0", size, "the minimum critical value"),
		param("steps", "9", whole(0, 1e7), "the number of steps; 0 is all"),
		param("k", "3", whole(1, 1e6), "the k-FWER is the chance of k or more false rejections (the paper's k + 1)"),
		param("false", "0,8,36", whole(0, 1e7), "the number of false hypotheses"),
		param("effect", "6", size, "their mean"),
	},
	prepare: prepareSomerville,
}

// prepareSomerville sets up the statistics (z + effect)/√(χ²/df), which all share one χ² on df degrees of freedom.
func prepareSomerville(s Setting) (*experiment, error) {
	tests := s.int("tests")
	if s.int("false") > tests {
		return nil, errTooManyFalse
	}
	options := screening.SomervilleOptions{
		Alpha:     s.float("alpha"),
		DF:        s.float("df"),
		Rho:       s.float("rho"),
		OneSided:  s.int("sides") == 1,
		StepUp:    s.chosen("step") == "up",
		MCV:       s.float("mcv"),
		Steps:     s.int("steps"),
		BH:        s.chosen("constants") == "bh",
		Constants: s.Constants,
	}
	if s.chosen("constants") == "file" && s.Constants == nil {
		return nil, errors.New("give --constants the file's name")
	}
	own := map[string]float64{}
	if s.chosen("constants") == "somerville" {
		options.Unique = s.int("unique")
	} else {
		own["unique"] = math.NaN()
	}
	procedure, err := screening.Somerville(tests, options)
	if err != nil {
		return nil, err
	}
	own["steps"] = float64(len(procedure.Critical))
	arms := []arm{{method: "somerville", rate: "k-FWER", own: own}}

	effects := leadingEffects(tests, s.int("false"), s.float("effect"))
	student := dist.StudentCurve(options.DF)
	run := func(_ context.Context, rng *rand.Rand) ([]outcome, error) {
		z := normals(rng, tests)
		mix(z, normals(rng, 1), options.Rho)
		scale := 1.0
		if !math.IsInf(options.DF, 1) {
			scale = math.Sqrt(distuv.ChiSquared{K: options.DF, Src: rng}.Rand() / options.DF)
		}
		p := make([]float64, tests)
		for i := range p {
			statistic := (z[i] + effects[i]) / scale
			p[i] = student.Tail(statistic)
			if options.OneSided && statistic > 0 {
				p[i] /= 2
			} else if options.OneSided {
				p[i] = 1 - p[i]/2
			}
		}
		calls := count(procedure.Select(p), effects)
		result := calls.kFWER(s.int("k"))
		result.extra = extras(calls)
		return []outcome{result}, nil
	}
	return &experiment{arms, run}, nil
}

// extras returns one run's values of the ExtraColumns.
func extras(calls tally) []float64 {
	hasSoManyFalse := make([]float64, mostFalse+1)
	hasSoManyFalse[int(min(calls.wrong, mostFalse))] = 1
	return append([]float64{calls.fdr().err, calls.wrong}, hasSoManyFalse...)
}
