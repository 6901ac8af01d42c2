package present

import (
	"fmt"
	"math"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// describeModel shows the model's columns and contrasts, if the flags name a design.
func (p *inspection) describeModel(s *study.Study) {
	model := s.Model
	if model.Groups == nil && model.Matrix == nil && s.Design == nil {
		return
	}
	p.line("")
	p.fact("Model", "%s", words.Count(model.Samples, "sample"))
	switch {
	case model.Matrix != nil:
		p.fact("Columns", "%d", len(model.Matrix.Columns))
		for _, column := range model.Matrix.Columns {
			p.line("  %s", column.Name)
		}
	case model.Groups != nil:
		p.fact("Columns", "%s", names.ListMany(model.Groups.Levels))
	}
	if model.Groups != nil {
		p.fact("Groups", "%s", levelSizes(model.Groups.Levels, model.Groups.Codes))
	}
	if further := adjustments(model, s.Paired); further != "" {
		p.fact("Also", "%s", strings.TrimPrefix(further, ", "))
	}
	if random := model.Random; random != nil {
		p.fact("Random", "%s (%s)", random.Name, words.Count(len(random.Levels), "level"))
	}
	if s.Design == nil {
		p.fact("Contrasts", "none yet: give --contrast 'NAME=EXPRESSION', or with --group a --reference")
		return
	}
	p.describeContrasts(s)
}

func (p *inspection) describeContrasts(s *study.Study) {
	model := s.Model
	contrasts := s.Design.Contrasts()
	p.fact("Contrasts", "%d, on %s of freedom", len(contrasts), words.Count(s.Design.DF(), "residual degree"))
	for c, contrast := range contrasts {
		switch {
		case model.Matrix != nil:
			p.line("  %s = %s", contrast.Name, weightedSum(model.Matrix.Contrasts[c].Weights, model.Matrix.Columns))
		case model.Groups != nil:
			levels := model.Groups.Levels
			p.line("  %s = %s - %s", contrast.Name, levels[contrast.Level], levels[contrast.Base])
		default:
			p.line("  %s", contrast.Name)
		}
	}
	p.text.WriteString(words.Wrap("", Up(model, meaning(model, s.Question))))
}

// weightedSum spells a contrast as "0.5*b + 0.5*c - a", with what it adds first.
func weightedSum(weights []float64, columns []stats.Covariate) string {
	var added, subtracted string
	for j, weight := range weights {
		term := columns[j].Name
		if math.Abs(weight) != 1 {
			term = fmt.Sprintf("%.6g*%s", math.Abs(weight), term)
		}
		if weight > 0 {
			added += " + " + term
		} else if weight < 0 {
			subtracted += " - " + term
		}
	}
	return strings.TrimSpace(strings.TrimPrefix(added, " + ") + subtracted)
}
