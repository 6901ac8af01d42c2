package present

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/labels"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/assumptions"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/stats"
)

// Inspection describes how the input was understood, and ends with a command to start from.
func Inspection(data *dataset.Dataset, s *study.Study, survey *evidence.Survey, proposal analysis.Proposal) string {
	var page inspection
	page.describeMatrix(data, survey, proposal.Spec.Transcripts != "")
	if s.Replicates != nil {
		page.fact("Merged into", "%s", words.List(series.Pick(s.Replicates.Names, s.Replicates.Firsts())))
	}
	if data.Sheet != nil {
		page.describeSheet(data)
	}
	page.describeModel(s)

	log := remarks.Join(data.Remarks(), reviewRemarks(s.Review), labelRemarks(labels.New(survey.Genes, "", nil)))
	if proposal.Refusal != nil {
		warnOfScale(assumptions.SurveyScale(survey), &log)
	} else {
		explainProcessing(survey, &log)
	}
	log.Add(rehearsal(proposal).remarks())
	page.listRemarks(log)

	if proposal.Refusal != nil {
		page.line("\nNo command can be proposed yet, since gxpipe run would refuse it:\n  %v", Explained(proposal.Refusal))
	} else {
		page.line("\nA command to start from; fill in the words in capitals:\n  %s", proposal.Spec.Command())
	}
	return words.Printable(page.text.String())
}

// explainProcessing says why the proposed command has the flags for the values' scale that it has.
func explainProcessing(survey *evidence.Survey, log *remarks.Log) {
	proposed := assumptions.ProposeScale(survey)
	kind := "unlogged intensities or ratios"
	if assumptions.SurveyScale(survey) == assumptions.RawCounts {
		kind = "raw read counts"
	}
	switch {
	case proposed.Counts:
		log.Notef("the values look like %s, so the command below has --counts; "+
			"if they are intensities, give --transform log2 in its place", kind)
	case proposed.Missing != nil:
		log.Notef("the values look like %s, and leap from 0 to large numbers, as where 0 means not detected. "+
			"So the command below has --transform log2 --missing 0; if 0 is a measurement, give --offset 1 in place of "+
			"--missing 0", kind)
	case proposed.Offset != 0:
		log.Notef("the values look like %s, so the command below has --transform log2, with --offset 1 for the zeros; "+
			"if 0 means not detected, give --missing 0 in place of the offset", kind)
	case proposed.Transform != "":
		log.Notef("the values look like %s, so the command below has --transform %s", kind, proposed.Transform)
	}
}

type inspection struct{ text strings.Builder }

func (p *inspection) line(format string, args ...any) { fmt.Fprintf(&p.text, format+"\n", args...) }

func (p *inspection) fact(label, format string, args ...any) {
	p.line("%-12s %s", label, fmt.Sprintf(format, args...))
}

func (p *inspection) describeMatrix(data *dataset.Dataset, survey *evidence.Survey, ofTranscripts bool) {
	reader, ids := data.Reader(), survey.Genes.Genes
	last := len(reader.Files) - 1
	if !ofTranscripts {
		p.fact("Matrix", "%s", describeFile(reader.Files[0], last))
	} else {
		p.fact("Transcripts", "%s", describeFile(reader.Files[0], last-1))
		p.fact("Their genes", "%s", describeFile(reader.Files[last], 0))
	}
	p.fact("Layout", "%s", strings.ReplaceAll(string(reader.Layout), "-", " "))
	p.fact("Size", "%s by %s", words.Count(len(ids), "gene"), words.Count(len(reader.Samples), "sample"))
	if reader.IDColumn != "" {
		p.fact("Gene ids", "column %s: %s", words.Quote(reader.IDColumn), words.Examples(ids))
	} else {
		p.fact("Gene ids", "%s", words.Examples(ids))
	}
	p.fact("Annotation", "%s", words.List((&ingest.Table{Columns: survey.Genes.Annotation}).Names()))
	if len(reader.Skipped) > 0 {
		p.fact("Not used", "%s", words.List(reader.Skipped))
	}
	p.fact("Samples", "%s", words.List(reader.Samples))
	missingShare := float64(survey.Missing) / float64(len(ids)*len(reader.Samples))
	p.fact("Missing", "%s (%s)", words.Count(survey.Missing, "value"), words.Percent(missingShare))
	if survey.Lowest <= survey.Highest {
		p.fact("Range", "%.6g to %.6g", survey.Lowest, survey.Highest)
	}
}

func describeFile(file ingest.File, moreFiles int) string {
	traits := slices.DeleteFunc([]string{file.Format, file.Compression, file.Encoding},
		func(trait string) bool { return trait == "" })
	name := file.Path
	if moreFiles > 0 {
		name += " and " + words.Count(moreFiles, "more file")
	}
	return name + " (" + strings.Join(traits, ", ") + ")"
}

func (p *inspection) describeSheet(data *dataset.Dataset) {
	p.line("")
	if data.SheetFile() != nil {
		p.fact("Sample sheet", "%s", describeFile(data.SheetFile().File, 0))
	} else {
		p.fact("Sample sheet", "from the matrix's own metadata")
	}

	sheet := data.Sheet
	var constant, unique []string
	for i, column := range sheet.Columns {
		levels, codes := names.Distinct(column.Values)
		switch {
		case column.Name == data.SampleColumn:
			p.line("  %s: the samples' names", column.Name)
		case len(levels) == 1:
			constant = append(constant, column.Name)
		case len(levels) > 8 && sheet.Numeric(i):
			p.line("  %s: numbers, such as %s", column.Name, words.Examples(levels))
		case len(levels) == len(codes):
			unique = append(unique, column.Name)
		case len(levels) > 12:
			p.line("  %s: %s, such as %s", column.Name, words.Count(len(levels), "level"), words.Quote(levels[0]))
		default:
			p.line("  %s: %s", column.Name, levelSizes(levels, codes))
		}
	}
	if unique != nil {
		p.line("  Different in every sample: %s", words.List(unique))
	}
	if constant != nil {
		p.line("  The same in every sample: %s", words.List(constant))
	}
}

func levelSizes(levels []string, codes []int) string {
	sizes := make([]string, len(levels))
	for code, level := range levels {
		sizes[code] = fmt.Sprintf("%s (%d)", words.Quote(level), series.Count(codes, code))
	}
	return strings.Join(sizes, ", ")
}

func (p *inspection) listRemarks(log remarks.Log) {
	if len(log.Notes)+len(log.Warnings) > 0 {
		p.line("")
	}
	for _, note := range log.Notes {
		p.line("Note: %s", note)
	}
	for _, warning := range log.Warnings {
		p.line("Warning: %s", warning)
	}
}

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
	p.text.WriteString(words.Wrap("", Up(model, Meaning(model, s.Question))))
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
