// Package heading knows what people and programs call the columns of ids, symbols, positions, samples and values.
package heading

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A Vocabulary is a set of column names, in lower case and without punctuation.
type Vocabulary map[string]bool

// Words makes a vocabulary of the words in a list.
func Words(list string) Vocabulary {
	known := Vocabulary{}
	for word := range strings.FieldsSeq(list) {
		known[word] = true
	}
	return known
}

// Has reports whether a name is in the vocabulary, whatever its case and punctuation.
func (v Vocabulary) Has(name string) bool {
	plain := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1 // It is dropped.
	}, name)
	return v[plain]
}

// Find returns the index of the first of the names that the vocabulary has, or −1.
func (v Vocabulary) Find(names []string) int { return slices.IndexFunc(names, v.Has) }

// Columns that identify genes.
var (
	ID = Words(`id idref gene genes geneid geneids probe probes probeid probeset probesetid probename
		feature featureid name ensembl ensemblid ensemblgeneid ensgene transcript transcriptid targetid tx txid
		trackingid locustag protein proteinid cpg ilmnid`)
	Symbol = Words(`symbol genesymbol genename hgncsymbol mgisymbol hugosymbol externalgenename
		prgenesymbol`)
	Entrez = Words(`entrez entrezid entrezgene entrezgeneid ncbigeneid prgeneid`)
)

// Columns that describe genes, though they may hold numbers.
var (
	Description = Words(`description desc genedescription genetitle annotation biotype genebiotype
		genetype product`)
	Position = Words(`length genelength transcriptlength effectivelength efflength width
		chr chrom chromosome seqname seqnames start end stop strand position pos startposition endposition mapinfo
		gc gccontent taxid taxonomyid gweight`)
)

// Other columns.
var (
	// What R and pandas call a column that had no name.
	RowNumber = Words(`x x1 1 index row rowid rownumber rownames rownr rownum rowindex unnamed0
		indexlevel0 level0 v1`)
	// Those of them that no gene is called.
	Index = Words(`index row rowid rownumber rownames rownr rownum rowindex`)

	Sample = Words(`sample samples sampleid samplename variable array`)
	Value  = Words(`value values count counts expression expr readcount reads numreads estcounts
		expectedcount intensity signal`)
	// The counts in a table of one sample, from salmon, kallisto and RSEM.
	EstimatedCount = Words(`numreads estcounts expectedcount`)
)

// IsGene reports whether a column identifies genes, in any way.
func IsGene(name string) bool {
	return ID.Has(name) || Symbol.Has(name) || Entrez.Has(name)
}

// IsID reports whether a column identifies its rows, be they genes or samples.
func IsID(name string) bool { return IsGene(name) || Sample.Has(name) }

// IsAnnotation reports whether a column describes genes, even if it holds numbers.
func IsAnnotation(name string) bool {
	return IsGene(name) || Description.Has(name) || Position.Has(name)
}

// MadeUp matches what pandas, R and readr call a column with no name, however often the table was saved.
var MadeUp = regexp.MustCompile(`^(Unnamed[:._ ]+\d+(\.\d+)?|\.\.\.\d+|(__index_)?level_\d+(__)?)$`)

// IsUnnamed reports whether a column has no name, or one that a program may have made up.
func IsUnnamed(name string) bool {
	return name == "" || RowNumber.Has(name) || MadeUp.MatchString(name)
}
