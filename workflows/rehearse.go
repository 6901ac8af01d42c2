package workflows

import (
	"context"
	"slices"

	"github.com/gxpipe/gxpipe/internal/choices"
	"github.com/gxpipe/gxpipe/internal/evidence"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/quality"
	"github.com/gxpipe/gxpipe/internal/study"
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

// rehearse tries a run as far as its checks, and adds the terms that those call for to its command.
// filledIn is its design with the placeholders replaced.
func rehearse(ctx context.Context, opt RunOptions, filledIn Design) present.Rehearsal {
	tried := opt
	tried.Design = filledIn
	plan, err := newStatsPlan(tried)
	if err != nil {
		return present.Rehearsal{Refusal: err}
	}
	opened, err := study.Open(plan.files, plan.request)
	if err != nil {
		return present.Rehearsal{Refusal: err}
	}
	defer opened.Close()
	gathered, err := evidence.Gather(ctx, opened, plan.recipe(opened.Design))
	if err != nil {
		return present.Rehearsal{Refusal: err}
	}

	findings := plan.check(ctx, gathered)
	gathered, adopted := quality.Adopt(gathered, findings)
	if adopted != nil {
		findings = plan.check(ctx, gathered)
	}
	for _, term := range adopted {
		switch term.Adjustment {
		case quality.AsPair:
			opt.Pair = term.Column
		case quality.AsBlock:
			opt.Blocks = append(slices.Clone(opt.Blocks), term.Column)
		case quality.AsCovariate:
			opt.Covariates = append(slices.Clone(opt.Covariates), term.Column)
		}
	}
	return present.Rehearsal{Command: opt.Command(), Evidence: gathered, Findings: findings, Adopted: adopted}
}
