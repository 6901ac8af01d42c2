package transcripts

import (
	"regexp"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/gff"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A geneName is a gene's id, and its symbol if that is known. The zero geneName is no gene.
type geneName struct{ id, symbol string }

// transcriptGenes is what the file of --transcripts says. A transcript may come several times.
type transcriptGenes struct {
	source      *source.Source
	transcripts []string
	genes       []geneName // One for each.
}

// readTranscriptGenes reads GTF, GFF3 or a table.
// The table's column of transcripts is found by those of the first sample.
func readTranscriptGenes(path, encoding string, first *quantification) (*transcriptGenes, error) {
	s, err := source.Open(first.source.Context, path, first.source.Remarks)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	known := &transcriptGenes{source: s}
	if gff.Recognise(s) {
		err = known.readGFF(encoding)
	} else {
		err = known.readTable(first.transcripts, encoding)
	}
	if err != nil {
		return nil, err
	}
	if len(known.transcripts) == 0 {
		return nil, s.Errorf("it names no transcript with its gene; --transcripts needs a GTF with transcript_id " +
			"and gene_id, a GFF3 with ID and Parent, or a table of transcripts and genes")
	}
	return known, s.Finish()
}

// add records a transcript's gene, unless either has no name.
func (t *transcriptGenes) add(transcript string, gene geneName) {
	if transcript != "" && gene.id != "" {
		t.transcripts = append(t.transcripts, transcript)
		t.genes = append(t.genes, gene)
	}
}

// genesOf returns the gene of each of a sample's transcripts. It refuses if the two files do not belong together.
func (t *transcriptGenes) genesOf(sample *quantification) ([]geneName, error) {
	index := newTranscriptIndex(t.transcripts)
	hasRival := map[int]bool{} // For a transcript's first row: a later one gives it another gene.
	for row, transcript := range t.transcripts {
		first := index.exact[transcript]
		if t.genes[first].id != t.genes[row].id {
			hasRival[first] = true
		}
	}

	genes := make([]geneName, len(sample.transcripts))
	var found []int
	var disputed, ofOtherVersion []string
	for i, transcript := range sample.transcripts {
		row, how := index.find(transcript)
		if how == notFound {
			continue
		}
		genes[i] = t.genes[row]
		found = append(found, i)
		if hasRival[row] {
			disputed = append(disputed, transcript)
		}
		if how == inOtherVersion {
			ofOtherVersion = append(ofOtherVersion, transcript)
		}
	}
	if err := t.checkFit(sample, found, disputed); err != nil {
		return nil, err
	}
	if len(disputed) > 0 {
		t.source.Warnf("it gives several genes for %s, such as %s; the first was taken",
			words.Count(len(disputed), "transcript"), words.Examples(disputed))
	}
	if len(ofOtherVersion) > 0 {
		t.source.Warnf("it has another version of %s, such as %s, so it is not the release that the index was made "+
			"from; they were matched all the same",
			words.Count(len(ofOtherVersion), "transcript"), words.Examples(ofOtherVersion))
	}
	return genes, nil
}

// checkFit demands a gene for half of the transcripts or for most of the reads, so a table of the coding genes serves.
func (t *transcriptGenes) checkFit(sample *quantification, found []int, disputed []string) error {
	const mostDisputed = 0.1
	fewTranscripts := 2*len(found) < len(sample.transcripts)
	fewReads := 2*series.Sum(series.Pick(sample.reads, found)) <= series.Sum(sample.reads)
	switch {
	case fewTranscripts && fewReads:
		return t.source.Errorf("it has a gene for only %s of the %s of %s.\n  Its own transcripts: %s\n"+
			"  Those of the sample: %s\nGive the annotation that the index was made from; "+
			"if the sample's rows are genes already, leave out --transcripts",
			words.Int(len(found)), words.Count(len(sample.transcripts), "transcript"), sample.source.File.Name(),
			words.Examples(t.transcripts), words.Examples(sample.transcripts))
	case float64(len(disputed)) > mostDisputed*float64(len(found)):
		return t.source.Errorf("it gives several genes for %s of %s, such as %s. If those are genes already, "+
			"leave out --transcripts; otherwise give each transcript one gene",
			words.Count(len(disputed), "id"), sample.source.File.Name(), words.Examples(disputed))
	}
	return nil
}

// How closely a transcript's id was matched.
type closeness int

const (
	notFound       closeness = iota
	asWritten                // Or at least up to the first bar.
	withoutVersion           // Only one of the two has a version.
	inOtherVersion
)

// A transcriptIndex finds the first row of a list that has a transcript.
type transcriptIndex struct{ exact, beforeBar, unversioned map[string]int }

func newTranscriptIndex(transcripts []string) transcriptIndex {
	index := transcriptIndex{make(map[string]int, len(transcripts)), map[string]int{}, map[string]int{}}
	for row := len(transcripts) - 1; row >= 0; row-- { // Earlier rows replace later ones.
		transcript := transcripts[row]
		index.exact[transcript] = row
		id, _, hasBar := strings.Cut(transcript, "|")
		if hasBar && hasDigit(id) {
			index.beforeBar[id] = row
		}
		if bare := dropVersion(id); bare != id {
			index.unversioned[bare] = row
		}
	}
	return index
}

// find looks for an id, or for the first part of one of GENCODE's, such as ENST00000456328.2|ENSG00000223972.5|….
// Two different versions match only in accessions; in other ids, such as MSTRG.7.2, the number tells transcripts apart.
func (index transcriptIndex) find(transcript string) (row int, how closeness) {
	id, _, _ := strings.Cut(transcript, "|")
	bare := dropVersion(id)
	tries := []struct {
		rows map[string]int
		name string
		how  closeness
	}{
		{index.exact, transcript, asWritten},
		{index.exact, id, asWritten},
		{index.beforeBar, id, asWritten},
		{index.exact, bare, withoutVersion},
		{index.beforeBar, bare, withoutVersion},
		{index.unversioned, id, withoutVersion},
	}
	for _, try := range tries {
		row, found := try.rows[try.name]
		if found {
			return row, try.how
		}
	}
	row, found := index.unversioned[bare]
	if found && names.Unversioned(id) != id {
		return row, inOtherVersion
	}
	return none, notFound
}

// dropVersion returns an id without the number after its last point.
func dropVersion(id string) string {
	point := strings.LastIndexByte(id, '.')
	if point <= 0 {
		return id
	}
	if strings.Trim(id[point+1:], "0123456789") == "" {
		return id[:point]
	}
	return names.Unversioned(id) // It knows GENCODE's longer endings.
}

// hasDigit tells an id before a bar from the name of a database, as in gi|4507757 or lcl|NC_000913.
func hasDigit(id string) bool { return strings.ContainsAny(id, "0123456789") }

// geneAccession matches a gene's id at Ensembl, FlyBase, WormBase or TAIR.
var geneAccession = regexp.MustCompile(`^((ENS[A-Z]*G|FBgn|WBGene)\d+[.\w]*|AT[1-5CM]G\d{5})$`)

// mostlyGeneAccessions judges by the first cells.
func mostlyGeneAccessions(cells []string) bool {
	cells = cells[:min(len(cells), grid.PreviewRows)]
	accessions := series.Where(len(cells), func(i int) bool { return geneAccession.MatchString(cells[i]) })
	return 2*len(accessions) > len(cells)
}
