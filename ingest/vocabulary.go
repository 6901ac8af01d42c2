package ingest

import (
	"slices"
	"strings"
	"unicode"
)

// A vocabulary is a set of column names, in lower case and without punctuation.
type vocabulary map[string]bool

// vocabularyOf makes a vocabulary of the words in a list.
func vocabularyOf(list string) vocabulary {
	known := vocabulary{}
	for word := range strings.FieldsSeq(list) {
		known[word] = true
	}
	return known
}

// has reports whether a name is in the vocabulary, whatever its case and punctuation.
func (v vocabulary) has(name string) bool {
	plain := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1 // It is dropped.
	}, name)
	return v[plain]
}

// Columns that identify genes.
var (
	idNames = vocabularyOf(`id idref gene genes geneid geneids probe probes probeid probeset probesetid probename
		feature featureid name ensembl ensemblid ensemblgeneid ensgene transcript transcriptid targetid tx txid
		trackingid locustag protein proteinid cpg ilmnid`)
	symbolNames = vocabularyOf(`symbol genesymbol genename hgncsymbol mgisymbol hugosymbol externalgenename
		prgenesymbol`)
	entrezNames = vocabularyOf(`entrez entrezid entrezgene entrezgeneid ncbigeneid prgeneid`)
)

// Columns that describe genes, though they may hold numbers.
var (
	descriptionNames = vocabularyOf(`description desc genedescription genetitle annotation biotype genebiotype
		genetype product`)
	positionNames = vocabularyOf(`length genelength transcriptlength effectivelength efflength width
		chr chrom chromosome seqname seqnames start end stop strand position pos startposition endposition mapinfo
		gc gccontent taxid taxonomyid gweight`)
)

// Other columns.
var (
	// What R and pandas call a column that had no name.
	rowNumberNames = vocabularyOf(`x x1 1 index row rowid rownumber rownames rownr rownum rowindex unnamed0
		indexlevel0 level0 v1`)
	// Those of them that no gene is called.
	indexNames = vocabularyOf(`index row rowid rownumber rownames rownr rownum rowindex`)

	sampleNames = vocabularyOf(`sample samples sampleid samplename variable array`)
	valueNames  = vocabularyOf(`value values count counts expression expr readcount reads numreads estcounts
		expectedcount intensity signal`)
	// The counts in a table of one sample, from salmon, kallisto and RSEM.
	estimatedCountNames = vocabularyOf(`numreads estcounts expectedcount`)
)

// isGeneName reports whether a column identifies genes, in any way.
func isGeneName(name string) bool {
	return idNames.has(name) || symbolNames.has(name) || entrezNames.has(name)
}

// isIDName reports whether a column identifies its rows, be they genes or samples.
func isIDName(name string) bool { return isGeneName(name) || sampleNames.has(name) }

// isAnnotationName reports whether a column describes genes, even if it holds numbers.
func isAnnotationName(name string) bool {
	return isGeneName(name) || descriptionNames.has(name) || positionNames.has(name)
}

// symbolColumn returns the first of the names that stands for gene symbols, or "".
func symbolColumn(names []string) string {
	column := slices.IndexFunc(names, symbolNames.has)
	if column == none {
		return ""
	}
	return names[column]
}
