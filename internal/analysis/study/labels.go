package study

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/charset"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// Labels name and describe the genes. Each slice has an entry for each gene.
type Labels struct {
	IDs       []string        // Each is distinct.
	Symbols   []string        // Nil if there are none.
	Annotated []ingest.Gene   // What --annotation says. It is nil without one.
	Carried   []ingest.Column // The matrix's own columns.
	Remarks   remarks.Log
}

// NewLabels labels the genes of a matrix. symbolColumn is its column of symbols, if any. annotation may be nil.
func NewLabels(genes *ingest.Matrix, symbolColumn string, annotation *ingest.Annotation) *Labels {
	labels := &Labels{Carried: genes.Annotation}
	labels.IDs = DistinctIDs(genes.Genes, genes.Rows, &labels.Remarks)
	for _, column := range labels.Carried {
		if column.Name == symbolColumn {
			labels.Symbols = column.Values
			break
		}
	}
	if annotation != nil {
		labels.annotate(genes.Genes, annotation.For(genes.Genes))
	}
	return labels
}

// annotate looks each id up. The matrix's own symbol stands where the annotation has none.
func (l *Labels) annotate(ids []string, annotation *ingest.Annotation) {
	l.Remarks.Add(remarks.Log(annotation.Remarks))
	symbols := make([]string, len(ids))
	copy(symbols, l.Symbols)
	l.Symbols = symbols
	l.Annotated = make([]ingest.Gene, len(ids))

	var unmatched []string
	for gene, id := range ids {
		described, found := annotation.Find(id)
		if !found {
			unmatched = append(unmatched, id)
		}
		l.Annotated[gene] = described
		l.Symbols[gene] = cmp.Or(described.Symbol, l.Symbols[gene])
	}

	coverage := fmt.Sprintf("%s: it describes %s of the %s",
		annotation.File.Path, words.Int(len(ids)-len(unmatched)), words.Count(len(ids), "gene"))
	if 2*len(unmatched) > len(ids) {
		l.Remarks.Warnf("%s. Its ids are like %s, and the matrix's like %s; check the species and the kind of id",
			coverage, words.Examples(annotation.IDs()), words.Examples(unmatched))
	} else {
		l.Remarks.Notef("%s", coverage)
	}
}

// Knowledge is what the user's files say of genes, apart from the study. Each part may be absent.
type Knowledge struct {
	Annotation *ingest.Annotation
	Sets       []ingest.GeneSet
	SetsPath   string
	Files      []ingest.File
	Remarks    remarks.Log // Of the gene sets. The annotation has its own.
}

// ReadKnowledge reads an annotation and a file of gene sets. Either path may be empty.
func ReadKnowledge(ctx context.Context, annotationPath, setsPath string) (*Knowledge, error) {
	reading := ingest.Options{}.WithContext(ctx)
	knowledge := &Knowledge{SetsPath: setsPath}
	if annotationPath != "" {
		annotation, err := ingest.ReadAnnotation(annotationPath, reading)
		if err != nil {
			return nil, err
		}
		knowledge.Annotation = annotation
		knowledge.Files = append(knowledge.Files, annotation.File)
	}
	if setsPath != "" {
		sets, file, err := ingest.ReadGeneSets(setsPath, reading)
		if err != nil {
			return nil, err
		}
		if file.Encoding == charset.Assumed {
			knowledge.Remarks.Warnf("%s: %s", file.Path, charset.Warning)
		}
		knowledge.Sets = sets
		knowledge.Files = append(knowledge.Files, file)
	}
	return knowledge, nil
}
