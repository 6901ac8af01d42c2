// Package transcripts sums salmon's, kallisto's or RSEM's estimates for transcripts to counts of genes,
// as tximport's lengthScaledTPM does.
package transcripts

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// none stands for an index that is not there, as slices.Index gives it.
const none = -1

// Sums are the totals of each gene's transcripts in each sample. Only those are held, so memory does not
// grow with transcripts × samples.
type Sums struct {
	Files []source.File // Those of the samples, and last the one that gives the genes.

	first  *quantification // The first sample, whose transcripts all must have.
	geneOf []int           // For each of them, an index into genes, or none.
	genes  []geneName      // In the order of their first transcripts.
	totals []geneTotals    // For each sample.
}

// geneTotals are the sums over each gene's transcripts in one sample.
type geneTotals struct {
	abundances      []float64 // Σ TPM
	weightedLengths []float64 // Σ TPM × effective length
	reads           float64   // Of all transcripts that have a gene,
	strayReads      float64   // and of the others.
}

// Sum reads a quantifier's file for each sample, and the genes of their transcripts from genesPath.
// all stands for the samples' files together, and takes the remarks.
func Sum(all *source.Source, paths []string, genesPath string, options grid.Options) (*Sums, error) {
	first, err := readQuantification(all.Context, paths[0], options, all.Remarks)
	if err != nil {
		return nil, err
	}
	repeated := names.Repeated(first.transcripts)
	if len(repeated) > 0 {
		return nil, first.source.Errorf("it repeats the transcripts %s; give the file as the program wrote it",
			words.List(repeated))
	}
	known, err := readTranscriptGenes(genesPath, options.Encoding, first)
	if err != nil {
		return nil, err
	}
	genes, err := known.genesOf(first)
	if err != nil {
		return nil, err
	}
	s := newSums(first, genes)
	if len(s.genes)*len(paths) > limit.Cells {
		return nil, all.TooManyCells()
	}
	err = s.addSamples(all, paths, options)
	s.Files = append(s.Files, known.source.File)
	return s, err
}

// newSums numbers the genes, given that of each of the first sample's transcripts.
func newSums(first *quantification, genes []geneName) *Sums {
	s := &Sums{first: first, geneOf: slices.Repeat([]int{none}, len(genes))}
	var ids celltext.Numbering
	for transcript, gene := range genes {
		if gene.id == "" {
			continue
		}
		s.geneOf[transcript] = int(ids.Code(gene.id))
		if len(ids.Names) > len(s.genes) {
			s.genes = append(s.genes, gene)
		}
	}
	return s
}

// addSamples sums every sample. The first is read already.
func (s *Sums) addSamples(all *source.Source, paths []string, options grid.Options) error {
	s.totals = make([]geneTotals, len(paths))
	files := make([][]source.File, len(paths))
	logs := make([]remarks.Log, len(paths))
	err := parallel.Each(len(paths), func(i int) (err error) {
		sample := s.first
		if i > 0 {
			sample, err = readQuantification(all.Context, paths[i], options, &logs[i])
			if err != nil {
				return err
			}
		}
		files[i] = sample.files
		s.totals[i], err = s.sum(sample)
		return err
	})
	s.Files = slices.Concat(files...)
	all.Remarks.Add(remarks.Log{Warnings: remarks.Join(logs...).Warnings}) // The notes would repeat the first's.
	return err
}

// sum adds up a sample's transcripts.
func (s *Sums) sum(sample *quantification) (geneTotals, error) {
	rows, err := s.rowsIn(sample)
	if err != nil {
		return geneTotals{}, err
	}
	totals := geneTotals{abundances: make([]float64, len(s.genes)), weightedLengths: make([]float64, len(s.genes))}
	for transcript, gene := range s.geneOf {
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
		return geneTotals{}, sample.source.Errorf("it has reads, but every TPM or effective length is 0; " +
			"give the file as the program wrote it")
	}
	return totals, nil
}

// rowsIn returns the row that each transcript has in a sample's file, which must have just these, in any order.
func (s *Sums) rowsIn(sample *quantification) ([]int, error) {
	wanted := s.first.transcripts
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
			return nil, sample.source.Errorf("it lacks the transcript %s, which %s has; %s",
				words.Quote(transcript), s.first.source.File.Name(), remedy)
		}
		rows[i] = row
	}
	if len(sample.transcripts) > len(wanted) {
		return nil, sample.source.Errorf("it has %s, and %s only %s; %s",
			words.Count(len(sample.transcripts), "transcript"), s.first.source.File.Name(), words.Int(len(wanted)), remedy)
	}
	return rows, nil
}

// GeneNames returns the ids of the genes, and their symbols, which may be empty.
func (s *Sums) GeneNames() (ids, symbols []string) {
	for _, gene := range s.genes {
		ids = append(ids, gene.id)
		symbols = append(symbols, gene.symbol)
	}
	return ids, symbols
}

// Counts returns a row for each gene and a column for each of the given samples, and tells the log what was summed.
func (s *Sums) Counts(samples []int, log *remarks.Log) *mat.Dense {
	totals := series.Pick(s.totals, samples)
	s.report(totals, log)
	return lengthScaledCounts(totals)
}

// report says what was summed, and what had no gene.
func (s *Sums) report(totals []geneTotals, log *remarks.Log) {
	geneFile := s.Files[len(s.Files)-1]
	strays := series.Where(len(s.geneOf), func(transcript int) bool { return s.geneOf[transcript] == none })
	summed := len(s.geneOf) - len(strays)
	log.Notef("summed %s to %s by %s, as counts scaled from TPM and length (lengthScaledTPM)",
		words.Count(summed, "transcript"), words.Count(len(s.genes), "gene"), geneFile.Name())
	if summed > 1 && summed == len(s.genes) {
		log.Warnf("%s: it gives each transcript a gene of its own, so nothing was summed. Unless "+
			"the organism has no isoforms, its genes are transcripts, as in the GTF of UCSC's Table Browser; give another",
			geneFile.Name())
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
	log.Warnf("%s: it gives no gene for %s of %s, such as %s. They were left out, with up to %s of a "+
		"sample's reads; to keep them, give the annotation that the index was made from",
		geneFile.Name(), words.Int(len(strays)), words.Count(len(s.geneOf), "transcript"),
		words.Examples(series.Pick(s.first.transcripts, strays)), words.Percent(largestShare))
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
