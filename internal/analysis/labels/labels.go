// Package labels names and describes the genes, from the matrix's own columns and an annotation.
package labels

import (
	"cmp"

	"github.com/gxpipe/gxpipe/ingest"
)

// Labels name and describe the genes. Each slice has an entry for each gene.
type Labels struct {
	IDs       []string        // Each is distinct.
	Symbols   []string        // Nil if there are none.
	Annotated []ingest.Gene   // What --annotation says. It is nil without one.
	Carried   []ingest.Column // The matrix's own columns.

	Oddities    Oddities
	Annotation  *ingest.Annotation // As it was matched with the ids, or nil.
	Undescribed []string           // The ids that it lacks.
}

// New labels the genes of a matrix. symbolColumn is its column of symbols, if any. annotation may be nil.
func New(genes *ingest.Matrix, symbolColumn string, annotation *ingest.Annotation) *Labels {
	l := &Labels{Carried: genes.Annotation, Oddities: FindOddities(genes.Genes)}
	l.setDistinctIDs(genes.Genes, genes.Rows)
	for _, column := range l.Carried {
		if column.Name == symbolColumn {
			l.Symbols = column.Values
			break
		}
	}
	if annotation != nil {
		l.Annotation = annotation.For(genes.Genes)
		l.annotate(genes.Genes)
	}
	return l
}

// annotate looks each id up. The matrix's own symbol stands where the annotation has none.
func (l *Labels) annotate(ids []string) {
	symbols := make([]string, len(ids))
	copy(symbols, l.Symbols)
	l.Symbols = symbols
	l.Annotated = make([]ingest.Gene, len(ids))
	for gene, id := range ids {
		described, found := l.Annotation.Find(id)
		if !found {
			l.Undescribed = append(l.Undescribed, id)
		}
		l.Annotated[gene] = described
		l.Symbols[gene] = cmp.Or(described.Symbol, l.Symbols[gene])
	}
}
