package ordering

import "errors"

// fallbackLevels returns a function for the fallback's levels, to be called once for each
// hypothesis: aᵢ = wᵢα, plus aᵢ₋₁ if hypothesis i−1 was rejected.
func fallbackLevels(opt Options) func(w *Walk) float64 {
	level := 0.0
	return func(w *Walk) float64 {
		if !w.lastRejected {
			level = 0
		}
		if opt.Weight != nil {
			level += opt.Alpha * opt.Weight(w.tested)
		} else {
			level += opt.Alpha / float64(opt.Tests)
		}
		return level
	}
}

// Fallback is the procedure of Wiens (2003). Each hypothesis has its share of α,
// and passes its level on if it is rejected. It controls the FWER under any
// dependence, and reads Tests and Weight.
func Fallback(opt Options) (*Walk, error) {
	opt, err := opt.planned(allForms...)
	if err != nil {
		return nil, err
	}
	return &Walk{opt: opt, level: fallbackLevels(opt)}, nil
}

// Qiu is the procedure of Qiu, Guo and Lynch (2015) with the levels α/(m−Rᵢ). It
// controls the FWER under any dependence, and reads Tests.
func Qiu(opt Options) (*Walk, error) {
	opt, err := opt.planned(allForms...)
	if err != nil {
		return nil, err
	}
	level := func(w *Walk) float64 {
		m, _, rejected := w.position()
		return opt.Alpha / (m - rejected)
	}
	return &Walk{opt: opt, level: level}, nil
}

// FallbackFDR is Grandhi's (2015, chapter 5) FDR procedure for decisions in real
// time. It reads Tests and Dependence, and for Positive and Any also Weight.
// With the fallback's level aᵢ, its level is:
//
//	Independent  (Rᵢ+1)α/(m − α(m−i) − (1−α)Rᵢ)
//	Positive     (1 + Rᵢ/(m−i+1))·aᵢ
//	Any          that over 1 + Σ_{j<i} 1/(m−i+1+j)
func FallbackFDR(opt Options) (*Walk, error) {
	opt, err := opt.planned(allForms...)
	switch {
	case err != nil:
		return nil, err
	case opt.Dependence == Independent && opt.Weight != nil:
		return nil, errors.New("the form for independent tests takes no weights; " +
			"those for positive and any dependence do")
	}
	alpha := opt.Alpha
	fallbackLevel := fallbackLevels(opt)
	correction := 1.0 // For Any, it gains a term at each step.
	level := func(w *Walk) float64 {
		m, i, rejected := w.position()
		if opt.Dependence == Independent {
			return (rejected + 1) * alpha / (m - alpha*(m-i) - (1-alpha)*rejected)
		}
		if opt.Dependence == Any && i > 1 {
			correction += 1 / (m - i + 2)
		}
		return (1 + rejected/(m-i+1)) * fallbackLevel(w) / correction
	}
	return &Walk{opt: opt, level: level}, nil
}
