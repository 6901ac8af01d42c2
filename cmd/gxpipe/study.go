package main

import (
	"github.com/urfave/cli/v2"

	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/workflows"
)

// The flags that describe a study, which several commands share. The help sorts the headings.
const (
	designGroup     group = "1. What to compare"
	processingGroup group = "2. Scale of the values"
	analysisGroup   group = "3. Tests and error rates"
	outputGroup     group = "4. Output"
	readingGroup    group = "5. Reading unusual files"
)

func inputFlags(in *workflows.Input) []cli.Flag {
	const g = readingGroup
	return append(textFlags(&in.Encoding, &in.Decimal, &in.Worksheet),
		designGroup.file(&in.Samples, "samples", "the sample sheet, a `FILE` with a row for each sample"),
		designGroup.repeated("exclude", "leave out this `SAMPLE`, or all with COLUMN=LEVEL; repeatable", each(&in.Exclude)),
		g.text(&in.ID, "id", "the matrix's `COLUMN` of gene ids (default: detected)"),
		g.choice((*string)(&in.Layout), choices.Layout, "the `LAYOUT`", "detected"),
		g.text(&in.SampleColumn, "sample-column", "the sheet's `COLUMN` of sample names (default: found by its values)"),
		g.text(&in.ValueColumn, "value-column", "the `COLUMN` of values in a long table or a file of one sample"),
		g.repeated("not-sample", "a `COLUMN` of numbers that is annotation; repeatable", each(&in.NotSamples)),
		g.text(&in.SamplesWorksheet, "samples-worksheet", "the `NAME` of the sample sheet's worksheet"),
		g.choice(&in.Strand, choices.Strand, "STAR's `COUNTS`", "unstranded"),
		g.choice(&in.ClassOrder, choices.ClassOrder, "`HOW` a .cls file's labels are ordered", ""),
		g.choice(&in.MergeDuplicates, choices.MergeDuplicates, "`HOW` to merge rows that share an id", "they stay apart"),
		processingGroup.file(&in.Transcripts, "transcripts",
			"sum salmon's, kallisto's or RSEM's transcripts to genes, by a GTF, GFF3 or table `FILE`"),
		processingGroup.text(&in.MergeSamples, "merge-samples",
			"samples that share a level of this `COLUMN` are technical replicates: sum counts, average other values"),
		processingGroup.repeated("missing", "read this `VALUE`, such as 0 or Filtered, as missing; repeatable",
			each(&in.Missing)),
	)
}

func textFlags(encoding, decimal, worksheet *string) []cli.Flag {
	const g = readingGroup
	return []cli.Flag{
		g.text(encoding, "encoding", "the text's `ENCODING`, such as windows-1250 (default: detected)"),
		g.choice(decimal, choices.Decimal, "the decimal `MARK`", "detected"),
		g.text(worksheet, "worksheet", "the `NAME` of the worksheet in an xlsx file (default: the first)"),
	}
}

func designFlags(d *workflows.Design) []cli.Flag {
	const g = designGroup
	return []cli.Flag{
		g.text(&d.Group, "group", "the sheet's `COLUMN` of groups"),
		g.text(&d.Reference, "reference", "the `LEVEL` that the others are compared with; never guessed"),
		g.repeated("levels", "order the groups as `A,B,C`, and leave out the others", commaList(&d.Levels)),
		g.text(&d.Contrasts, "contrasts", "`WHICH`: "+choices.Contrasts.String()+
			"; or a file with id,variable,reference,target,blocking (default: reference)"),
		g.repeated("contrast-id", "test only the contrast with this `ID` in that file; repeatable", each(&d.ContrastIDs)),
		g.text(&d.Across, "across", "compare the groups within each level of a second `COLUMN`"),
		g.toggle(&d.Interaction, "interaction", "with --across, test how the comparisons differ from its first level"),
		g.repeated("contrast", "test `NAME=EXPR`, such as 'tumour=(fibroid + sarcoma)/2 - normal'; in cells "+
			"LEVEL.LEVEL with --across, in coefficients with --formula; repeatable", each(&d.OwnContrasts)),
		g.text(&d.Formula, "formula", "the `MODEL` as in R, such as '~ batch + a * b', in place of --group"),
		g.text(&d.Random, "random", "samples that share a level of this `COLUMN` are correlated: a patient's tumours"),
		g.toggle(&d.SampleWeights, "sample-weights", "give noisy samples less weight"),
		g.text(&d.Slope, "slope", "test the slope in a numeric `COLUMN`, in place of --group"),
		g.toggle(&d.OneSample, "one-sample", "test that the mean is 0, as for log ratios; needs no sheet"),
		g.text(&d.Pair, "pair", "the `COLUMN` that pairs the samples: twins, subjects"),
		g.repeated("block", "adjust for a categorical `COLUMN`, such as batch; repeatable", each(&d.Blocks)),
		g.repeated("covariate", "adjust for a `COLUMN`, continuous if all are numbers; repeatable", each(&d.Covariates)),
		readingGroup.toggle(&d.MergeCase, "merge-case", "levels that differ only by case are one (Tumor, tumor)"),
		readingGroup.toggle(&d.KeepCase, "keep-case", "levels that differ only by case are two (AA, Aa)"),
	}
}

func processingFlags(p *workflows.Processing) []cli.Flag {
	const g = processingGroup
	return []cli.Flag{
		g.toggle(&p.Counts, "counts", "the values are RNA-seq counts: filter, TMM, log2 CPM"),
		g.parsed("min-count", "with --counts, the filter asks for `N` reads in a sample (default: 10)",
			givenNumber(&p.MinCount)),
		g.choice(&p.Transform, choices.Transform, "apply a `FUNCTION`", ""),
		g.parsed("offset", "add `X` before the transform", number(&p.Offset)),
		g.choice(&p.Normalize, choices.Normalize, "`HOW` to normalise, after the transform or --counts", ""),
	}
}

func analysisFlags(a *workflows.Analysis) []cli.Flag {
	const g = analysisGroup
	return []cli.Flag{
		alphaFlag(g, &a.Alpha),
		kFlag(g, &a.K, "10"),
		g.parsed("lfc", "test for a change larger than `X`, on the estimates' scale (default: 0)", givenNumber(&a.LFC)),
		g.choice(&a.Screen, choices.Screen, "each gene's screening `TEST`", "dunnett"),
		g.choice(&a.FDR, choices.FDR, "the screen's `PROCEDURE`, where by holds for any dependence", "bh"),
		g.choice(&a.Within, choices.Within, "the `PROCEDURE` within a gene", "dunnett"),
		g.choice((*string)(&a.Variance), choices.Variance, "the `ESTIMATE`", "pooled; trend with --counts"),
		g.choice(&a.Order, choices.Order, "the k-FWER walk's `ORDER`", "m2"),
		g.choice((*string)(&a.Test), choices.Test, "the `TEST`, of which only t needs normal values", "t"),
		g.parsed("draws", "use `B` draws for the short list and the bound; 0 leaves them out (default: 1000)",
			countOrNone(&a.Draws)),
		permutationsFlag(&a.Permutations),
		seedFlag(g, &a.Seed),
	}
}

func alphaFlag(g group, alpha *float64) cli.Flag {
	return g.parsed("alpha", "the error `RATE` to keep (default: 0.05)", rate(alpha))
}

func kFlag(g group, k *int, byDefault string) cli.Flag {
	return g.parsed("k", "the k-FWER is the chance of `K` or more false calls (default: "+byDefault+")", count(k))
}

func outputFlags(o *workflows.Output) []cli.Flag {
	const g = outputGroup
	return append(folderFlags(&o.Dir, (*string)(&o.Format)),
		g.file(&o.Annotation, "annotation", "a GTF, GFF3 or table `FILE` with symbols, biotypes and positions"),
		g.file(&o.GeneSets, "gene-sets", "test the sets of a GMT `FILE` for over-representation"),
		g.toggle(&o.NoReport, "no-report", "do not write report.html"),
		g.choice(&o.Figures, choices.Figures, "also write the report's figures in a `FORMAT`", ""),
	)
}

func folderFlags(dir, format *string) []cli.Flag {
	return []cli.Flag{
		outputGroup.file(dir, "out", "the `FOLDER` for the results", "o"),
		outputGroup.choice(format, choices.Format, "the tables' `FORMAT`", "tsv"),
	}
}

func tableFlags(out, format *string) []cli.Flag {
	return []cli.Flag{
		outputGroup.file(out, "out", "the `FILE` to write; add .gz to compress (default: standard output)", "o"),
		outputGroup.choice(format, choices.Format, "its `FORMAT`", "by its extension"),
	}
}

func permutationsFlag(permutations *int) cli.Flag {
	return analysisGroup.parsed("permutations",
		"use `B` random relabellings, or all if there are no more (default: 10000)", count(permutations))
}

func seedFlag(g group, to *uint64) cli.Flag {
	return g.parsed("seed", "the `NUMBER` that fixes the random draws (default: 0)", seed(to))
}
