package ingest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A grouping says to which gene each transcript of the samples' files belongs.
type grouping struct {
	first  *quantification // The file whose transcripts these are.
	geneOf []int           // For each of them, an index into genes, or none.
	genes  []geneName      // In the order of their first transcripts.
}

// geneTotals are the sums over each gene's transcripts in one sample.
type geneTotals struct {
	abundances      []float64 // Σ TPM
	weightedLengths []float64 // Σ TPM × effective length
	reads           float64   // Of all transcripts that have a gene,
	strayReads      float64   // and of the others.
}

// openTranscripts reads a quantifier's file for each sample, and serves the counts of genes.
// Only the genes' totals are held, so memory does not grow with transcripts × samples.
func (r *Reader) openTranscripts(paths []string, sheet *Table) error {
	if err := r.nameTogether(paths); err != nil {
		return err
	}
	first, err := readQuantification(paths[0], r.options, &r.Remarks)
	if err != nil {
		return err
	}
	groups, geneFile, err := r.groupTranscripts(first)
	if err != nil {
		return err
	}
	if len(groups.genes)*len(paths) > limit.Cells {
		return r.source.tooManyCells()
	}
	totals, err := r.sumSamples(paths, groups)
	if err != nil {
		return err
	}
	r.Files = append(r.Files, geneFile)

	offered := shortestNames(paths)
	if sheet.namesSamples() {
		offered, sheet, err = r.nameFiles(paths, paths, sheet)
		if err != nil {
			return err
		}
	}
	samples, err := r.matchSamples(sheet, offered, slices.Repeat([]bool{true}, len(offered)))
	if err != nil {
		return err
	}
	totals = series.Pick(totals, samples)
	groups.report(totals, &geneFile, &r.Remarks)

	matrix := groups.emptyMatrix()
	matrix.Values = lengthScaledCounts(totals)
	r.Layout, r.holdsCounts = GenesInRows, true
	r.SymbolColumn = symbolColumn((&Table{Columns: matrix.Annotation}).Names())
	r.serve(matrix)
	return nil
}

// groupTranscripts finds the gene of each of a file's transcripts. It also describes the file that gives them.
func (r *Reader) groupTranscripts(first *quantification) (*grouping, File, error) {
	if repeated := names.Repeated(first.transcripts); len(repeated) > 0 {
		return nil, File{}, first.source.errorf("it repeats the transcripts %s; give the file as the program wrote it",
			words.List(repeated))
	}
	known, err := readTranscriptGenes(r.options, first.transcripts, &r.Remarks)
	if err != nil {
		return nil, File{}, err
	}
	genes, err := known.genesOf(first)
	if err != nil {
		return nil, File{}, err
	}
	groups := &grouping{first: first, geneOf: slices.Repeat([]int{none}, len(genes))}
	var ids numbering
	for transcript, gene := range genes {
		if gene.id == "" {
			continue
		}
		groups.geneOf[transcript] = int(ids.code(gene.id))
		if len(ids.names) > len(groups.genes) {
			groups.genes = append(groups.genes, gene)
		}
	}
	return groups, known.source.file, nil
}

// sumSamples reads every file but the first, which is read already, and returns the totals of all.
func (r *Reader) sumSamples(paths []string, groups *grouping) ([]geneTotals, error) {
	totals := make([]geneTotals, len(paths))
	files := make([][]File, len(paths))
	remarks := make([]Remarks, len(paths))
	err := parallel.Each(len(paths), func(i int) (err error) {
		sample := groups.first
		if i > 0 {
			sample, err = readQuantification(paths[i], r.options, &remarks[i])
			if err != nil {
				return err
			}
		}
		files[i] = sample.files
		totals[i], err = groups.sum(sample)
		return err
	})
	for i := range paths {
		r.Files = append(r.Files, files[i]...)
		for _, warning := range remarks[i].Warnings {
			r.warn(warning)
		}
	}
	return totals, err
}

// sum adds up a sample's transcripts.
func (g *grouping) sum(sample *quantification) (geneTotals, error) {
	rows, err := g.rowsIn(sample)
	if err != nil {
		return geneTotals{}, err
	}
	totals := geneTotals{abundances: make([]float64, len(g.genes)), weightedLengths: make([]float64, len(g.genes))}
	for transcript, gene := range g.geneOf {
		row := rows[transcript]
		if gene == none {
			totals.strayReads += sample.reads[row]
			continue
		}
		totals.reads += sample.reads[row]
		totals.abundances[gene] += sample.abundances[row]
		// The conversion forbids a fused multiply-add.
		totals.weightedLengths[gene] += float64(sample.abundances[row] * sample.lengths[row])
	}
	if totals.reads > 0 && series.Sum(totals.weightedLengths) == 0 {
		return geneTotals{}, sample.source.errorf("it has reads, but every TPM or effective length is 0; " +
			"give the file as the program wrote it")
	}
	return totals, nil
}

// rowsIn returns the row that each transcript has in a sample's file, which must have just these, in any order.
func (g *grouping) rowsIn(sample *quantification) ([]int, error) {
	wanted := g.first.transcripts
	if slices.Equal(sample.transcripts, wanted) {
		return series.Indices(len(wanted)), nil
	}
	rowOf := make(map[string]int, len(sample.transcripts))
	for row, transcript := range sample.transcripts {
		rowOf[transcript] = row
	}
	const remedy = "unless one of them is truncated, they come from different indexes; quantify all samples with one"
	rows := make([]int, len(wanted))
	for i, transcript := range wanted {
		row, found := rowOf[transcript]
		if !found {
			return nil, sample.source.errorf("it lacks the transcript %s, which %s has; %s",
				words.Quote(transcript), g.first.source.file.name(), remedy)
		}
		rows[i] = row
	}
	if len(sample.transcripts) > len(wanted) {
		return nil, sample.source.errorf("it has %s, and %s only %s; %s",
			words.Count(len(sample.transcripts), "transcript"), g.first.source.file.name(), words.Int(len(wanted)), remedy)
	}
	return rows, nil
}

// report says what was summed, and what had no gene.
func (g *grouping) report(totals []geneTotals, geneFile *File, remarks *Remarks) {
	strays := series.Where(len(g.geneOf), func(transcript int) bool { return g.geneOf[transcript] == none })
	summed := len(g.geneOf) - len(strays)
	remarks.note(fmt.Sprintf("summed %s to %s by %s, as counts scaled from TPM and length (lengthScaledTPM)",
		words.Count(summed, "transcript"), words.Count(len(g.genes), "gene"), geneFile.name()))
	if summed > 1 && summed == len(g.genes) {
		remarks.warn(geneFile.name() + ": it gives each transcript a gene of its own, so nothing was summed. Unless " +
			"the organism has no isoforms, its genes are transcripts, as in the GTF of UCSC's Table Browser; give another")
	}
	if len(strays) == 0 {
		return
	}
	largestShare := 0.0
	for _, sample := range totals {
		if sample.strayReads > 0 {
			largestShare = max(largestShare, sample.strayReads/(sample.strayReads+sample.reads))
		}
	}
	remarks.warn(fmt.Sprintf("%s: it gives no gene for %s of %s, such as %s. They were left out, with up to %s of a "+
		"sample's reads; to keep them, give the annotation that the index was made from",
		geneFile.name(), words.Int(len(strays)), words.Count(len(g.geneOf), "transcript"),
		words.Examples(series.Pick(g.first.transcripts, strays)), words.Percent(largestShare)))
}

// emptyMatrix has the genes' ids, and their symbols if any is known.
func (g *grouping) emptyMatrix() *Matrix {
	matrix := new(Matrix)
	symbols := Column{Name: "gene_name"}
	for _, gene := range g.genes {
		matrix.Genes = append(matrix.Genes, gene.id)
		symbols.Values = append(symbols.Values, gene.symbol)
	}
	if cmp.Or(symbols.Values...) != "" {
		matrix.Annotation = []Column{symbols}
	}
	return matrix
}

// lengthScaledCounts returns counts that a change of isoform does not bias (Soneson, Love and Robinson 2015):
//
//	count(g, s) = TPM(g, s) × length(g) × scale(s)
//
// TPM is the sum over the gene's transcripts, length is averageLength, and scale makes the sample's counts
// add up to its reads.
func lengthScaledCounts(samples []geneTotals) *mat.Dense {
	lengths := make([]float64, len(samples[0].abundances))
	for gene := range lengths {
		lengths[gene] = averageLength(samples, gene)
	}
	counts := mat.NewDense(len(lengths), len(samples), nil)
	unscaled := make([]float64, len(lengths))
	for s, sample := range samples {
		if sample.reads == 0 {
			continue
		}
		for gene, length := range lengths {
			unscaled[gene] = sample.abundances[gene] * length
		}
		scale := sample.reads / series.Sum(unscaled)
		for gene, count := range unscaled {
			counts.Set(gene, s, count*scale)
		}
	}
	return counts
}

// averageLength returns the mean over the samples of a gene's length, Σ TPM × effective length / Σ TPM.
// Where the gene is off it has no such length, and the geometric mean of the other samples' stands in.
// A gene that is off everywhere gets 0, since its counts are 0 whatever its length.
func averageLength(samples []geneTotals, gene int) float64 {
	var sum, sumOfLogs, expressing float64
	for _, sample := range samples {
		if sample.abundances[gene] > 0 {
			length := sample.weightedLengths[gene] / sample.abundances[gene]
			sum += length
			sumOfLogs += math.Log(length)
			expressing++
		}
	}
	if expressing == 0 {
		return 0
	}
	all := float64(len(samples))
	standIns := float64((all - expressing) * math.Exp(sumOfLogs/expressing))
	return (sum + standIns) / all
}
