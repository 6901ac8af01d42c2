package ingest

import (
	"slices"
	"strings"
	"unicode"
)

// A vocabulary is a set of column names, in lower case and without punctuation.
type vocabulary map[string]bool

func vocabularyOf(list string) vocabulary {
	v := vocabulary{}
	for word := range strings.FieldsSeq(list) {
		v[word] = true
	}
	return v
}

func (v vocabulary) has(name string) bool {
	return v[strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)]
}

var (
	idNames = vocabularyOf(`id idref gene genes geneid geneids probe probes probeid probeset probesetid probename feature featureid name
		ensembl ensemblid ensemblgeneid ensgene transcript transcriptid targetid tx txid trackingid locustag protein proteinid cpg ilmnid`)
	symbolNames = vocabularyOf(`symbol genesymbol genename hgncsymbol mgisymbol hugosymbol externalgenename prgenesymbol`)
	entrezNames = vocabularyOf(`entrez entrezid entrezgene entrezgeneid ncbigeneid prgeneid`)
	// Columns that describe genes, though they may hold numbers.
	descriptionNames = vocabularyOf(`description desc genedescription genetitle annotation biotype genebiotype genetype product`)
	positionNames    = vocabularyOf(`length genelength transcriptlength effectivelength efflength width chr chrom chromosome seqname seqnames
		start end stop strand position pos startposition endposition mapinfo gc gccontent taxid taxonomyid gweight`)
	counterNames = vocabularyOf(`x x1 1 index row rowid rownumber rownames unnamed0 indexlevel0 level0 v1`)
	sampleNames  = vocabularyOf(`sample samples sampleid samplename variable array`)
	valueNames   = vocabularyOf(`value values count counts expression expr readcount reads numreads estcounts expectedcount intensity signal`)
	// The counts in a table of one sample, from salmon, kallisto and RSEM.
	estimatedCountNames = vocabularyOf(`numreads estcounts expectedcount`)
)

func isIDName(name string) bool {
	return idNames.has(name) || symbolNames.has(name) || entrezNames.has(name) || sampleNames.has(name)
}

func isSampleName(name string) bool { return sampleNames.has(name) }

// isAnnotationName reports whether a column describes genes, even if it holds numbers.
func isAnnotationName(name string) bool {
	return idNames.has(name) || symbolNames.has(name) || entrezNames.has(name) || descriptionNames.has(name) || positionNames.has(name)
}

// isSummaryRow recognises the totals that HTSeq and STAR put among the genes.
func isSummaryRow(id string) bool {
	switch id {
	case "N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous", "no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique":
		return true
	}
	return strings.HasPrefix(id, "__") && isSummaryRow(id[2:])
}

// symbolColumn returns the first of the names that stands for gene symbols, or "".
func symbolColumn(names []string) string {
	if i := slices.IndexFunc(names, symbolNames.has); i >= 0 {
		return names[i]
	}
	return ""
}
