package simulate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/floats"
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
	Name: "somerville", About: "the distribution of false rejections, and power, for given constants and steps (Somerville and Hemmelmann, Example 1)", Runs: 2000,
	Params: []Param{
		alphaParam("0.05"),
		param("tests", "8029", whole(1, 1e7), "the number of tests"),
		param("df", "19", degrees, "the degrees of freedom of the one variance that all statistics share"),
		param("rho", "0", correlation, "their common correlation"),
		param("sides", "2", whole(1, 2), "one- or two-sided tests"),
		param("step", "down", choice("down", "up"), "the direction of the procedure"),
		param("constants", "somerville", choice("somerville", "bh", "file"), "whose critical values; a file's name serves for file"),
		param("unique", "51", whole(1, 1e7), "the number of Somerville's distinct critical values"),
		param("mcv", "0", size, "the minimum critical value"),
		param("steps", "9", whole(0, 1e7), "the number of steps; 0 is all"),
		param("k", "3", whole(1, 1e6), "the k-FWER is the chance of k or more false rejections (the paper's k + 1)"),
		param("false", "0,8,36", whole(0, 1e7), "the number of false hypotheses"),
		param("effect", "6", size, "their mean"),
	},
	prepare: func(s Setting) (*experiment, error) {
		m, df, oneSided := s.int("tests"), s.float("df"), s.int("sides") == 1
		if s.int("false") > m {
			return nil, errors.New("--false cannot be more than --tests")
		}
		opt := screening.SomervilleOptions{
			Alpha: s.float("alpha"), DF: df, Rho: s.float("rho"), OneSided: oneSided, StepUp: s.int("step") == 1,
			MCV: s.float("mcv"), Steps: s.int("steps"), BH: s.int("constants") == 1, Constants: s.Constants,
		}
		own := map[string]float64{"unique": math.NaN()}
		switch {
		case s.int("constants") == 0:
			opt.Unique, own = s.int("unique"), map[string]float64{}
		case !opt.BH && opt.Constants == nil:
			return nil, errors.New("give --constants the file's name")
		}
		procedure, err := screening.Somerville(m, opt)
		if err != nil {
			return nil, err
		}
		own["steps"] = float64(len(procedure.Critical))
		effects, tail := make([]float64, m), dist.StudentCurve(df)
		floats.AddConst(s.float("effect"), effects[:s.int("false")])
		return &experiment{[]arm{{"somerville", "k-FWER", own}}, func(_ context.Context, rng *rand.Rand) ([]outcome, error) {
			p, scale := normals(rng, m), 1.0
			if mix(p, normals(rng, 1), opt.Rho); !math.IsInf(df, 1) {
				scale = math.Sqrt(distuv.ChiSquared{K: df, Src: rng}.Rand() / df)
			}
			for i, z := range p {
				x := (z + effects[i]) / scale
				if p[i] = tail.Tail(x); oneSided && x > 0 {
					p[i] /= 2
				} else if oneSided {
					p[i] = 1 - p[i]/2
				}
			}
			t := count(procedure.Select(p), effects)
			o := t.kFWER(s.int("k"))
			o.extra = append([]float64{t.fdr().err, t.wrong}, make([]float64, mostFalse+1)...)
			o.extra[2+int(min(t.wrong, mostFalse))] = 1
			return []outcome{o}, nil
		}}, nil
	},
}
