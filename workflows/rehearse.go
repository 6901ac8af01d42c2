package workflows

import (
	"context"
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// check runs the checks that need no gene list.
func (p *runPlan) check(ctx context.Context, gathered *evidence.Evidence) *quality.Findings {
	findings := quality.Check(ctx, gathered, p.processing)
	request := p.request
	hasFamily := request.ContrastFile() == "" && len(request.OwnContrasts) == 0
	successive := stats.Family(request.Contrasts) == stats.Successive
	if successive || hasFamily && p.analysis.Within == choices.FixedSequence {
		findings.Disorder = quality.CheckSequence(gathered, len(request.Levels) > 0)
	}
	return findings
}

// rehearse tries a run as far as its checks, and then with the terms and the normalisation that those call for.
// filledIn is its design with the placeholders replaced.
func rehearse(ctx context.Context, opt RunOptions, filledIn Design) present.Rehearsal {
	best := tryRun(ctx, opt, filledIn)
	if best.Refusal != nil {
		return best
	}
	if terms := best.Findings.Terms(); terms != nil {
		withTerms := opt
		withTerms.Design = opt.with(terms)
		adjusted := tryRun(ctx, withTerms, filledIn.with(terms))
		if adjusted.Refusal == nil {
			best, opt, filledIn = adjusted, withTerms, filledIn.with(terms)
			best.Adopted = terms
		}
	}
	if best.Findings.WantsSteady() {
		opt.Normalize = choices.Steady
		aligned := tryRun(ctx, opt, filledIn)
		if aligned.Refusal == nil {
			aligned.Adopted, aligned.Aligned = best.Adopted, true
			best = aligned
		}
	}
	return best
}

func tryRun(ctx context.Context, opt RunOptions, filledIn Design) present.Rehearsal {
	command := opt.Command()
	opt.Design = filledIn
	plan, err := newStatsPlan(opt)
	if err != nil {
		return present.Rehearsal{Refusal: err}
	}
	opened, err := plan.open(ctx)
	if err != nil {
		return present.Rehearsal{Refusal: err}
	}
	defer opened.Close()
	recipe := evidence.Recipe{Processing: plan.processing, Tests: plan.rules.Tests, Keep: quality.Quotas(opened.Design)}
	gathered, err := evidence.Gather(ctx, opened, recipe)
	if err != nil {
		return present.Rehearsal{Refusal: err}
	}
	return present.Rehearsal{Command: command, Evidence: gathered, Findings: plan.check(ctx, gathered)}
}

func (d Design) with(terms []quality.Term) Design {
	for _, term := range terms {
		switch term.Adjustment {
		case quality.AsPair:
			d.Pair = term.Column
		case quality.AsBlock:
			d.Blocks = append(slices.Clone(d.Blocks), term.Column)
		case quality.AsCovariate:
			d.Covariates = append(slices.Clone(d.Covariates), term.Column)
		case quality.AsRandom:
			d.Random = term.Column
		}
	}
	return d
}
