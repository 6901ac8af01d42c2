package ingest

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/ingest/internal/transcripts"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A piece is one of several files, read whole.
type piece struct {
	reader *Reader // Closed.
	matrix *Matrix
}

// openSeveral gives the reader a source that stands for all the files in messages, and reads them. None may come twice.
func (r *Reader) openSeveral(paths []string, sheet *Table) error {
	together := paths[0]
	if len(paths) > 1 {
		together += " and " + words.Count(len(paths)-1, "more file")
	}
	r.source = source.Named(r.options.context(), together, r.log())
	if repeated := names.Repeated(paths); len(repeated) > 0 {
		return r.source.Errorf("%s is given twice", words.List(repeated))
	}
	if r.options.Transcripts != "" {
		return r.openTranscripts(paths, sheet)
	}
	return r.openJoined(paths, sheet)
}

// openJoined reads several files and joins them by gene id.
func (r *Reader) openJoined(paths []string, sheet *Table) error {
	why := matrixPurpose(sheet)
	why.OneOfSeveral = true
	pieces := make([]piece, len(paths))
	err := parallel.Each(len(paths), func(i int) (err error) {
		pieces[i], err = readPiece(paths[i], r.options, why)
		return err
	})
	if err != nil {
		return err
	}
	columns := pieces[0].reader.Samples
	hasOthers := func(each piece) bool { return !slices.Equal(each.reader.Samples, columns) }
	if len(columns) > 1 && !slices.ContainsFunc(pieces, hasOthers) {
		return r.source.Errorf("duplicate sample names: %s are in every file. If each file is one sample, "+
			"choose among them with --value-column; otherwise give each sample a name of its own", words.List(columns))
	}
	r.describePieces(pieces)
	var headers []string
	for _, each := range pieces {
		headers = append(headers, each.reader.Samples...)
	}
	matrix, err := r.join(pieces, len(headers))
	if err != nil {
		return err
	}
	offered, sheet, err := r.nameFiles(headers, paths, sheet)
	if err != nil {
		return err
	}
	return r.serveWhole(matrix, offered, sheet)
}

// readPiece reads all genes and samples of a file. The sheet, the shard and Exclude apply only after the join.
func readPiece(path string, options Options, why grid.Purpose) (piece, error) {
	options.Shards, options.Exclude = 0, nil
	reader := &Reader{options: options}
	defer reader.Close()
	if err := reader.openOne(path, nil, why); err != nil {
		return piece{}, err
	}
	if len(reader.Samples) == 0 {
		return piece{}, reader.source.Errorf("found no column of numbers to take for a sample; " +
			"if this is the sample sheet, put --samples before it")
	}
	matrix, err := reader.ReadAll()
	return piece{reader, matrix}, err
}

// describePieces takes over every piece's files and warnings, and the rest from the first piece.
func (r *Reader) describePieces(pieces []piece) {
	for _, each := range pieces {
		r.Files = append(r.Files, each.reader.Files...)
		r.log().Add(remarks.Log{Warnings: each.reader.Warnings})
	}
	first := pieces[0].reader
	r.Notes = first.Notes // The others' notes would only repeat these.
	r.Layout = first.Layout
	r.holdsCounts = first.holdsCounts
	r.IDColumn = first.IDColumn
	r.SymbolColumn = first.SymbolColumn
	r.Skipped = first.Skipped
}

// nameFiles returns the samples' names, given those in the files' headers, and the sheet with a row for each. Files of
// one sample each may go by their paths instead, or by the parts in which those differ, if more of the sheet matches.
func (r *Reader) nameFiles(headers, paths []string, sheet *Table) ([]string, *Table, error) {
	var plain, shortened [][]string
	switch {
	case len(headers) > len(paths):
		plain = [][]string{headers}
	case !celltext.HasRepeats(headers):
		plain, shortened = [][]string{headers, paths}, names.OwnParts(paths)
	case sheet == nil:
		return shortestNames(paths), nil, nil
	default:
		plain, shortened = [][]string{paths}, names.OwnParts(paths)
	}
	spellings := slices.Concat(plain, shortened)
	if !sheet.namesSamples() {
		return spellings[0], sheet, nil
	}
	if slices.ContainsFunc(spellings, sheet.hasSamplesInColumns) {
		sheet = sheet.turned(&r.Remarks)
	}
	best, mostMatched := 0, 0
	for k, offered := range spellings {
		match, err := bestMatching(sheet, offered, r.options.SampleColumn)
		if err != nil {
			return nil, nil, err
		}
		namesExpected := r.options.SampleColumn != "" || heading.Sample.Has(sheet.Columns[match.column].Name)
		mayBeRowNumbers := k >= len(plain) && celltext.AllWhole(offered) && !namesExpected
		if match.count > mostMatched && !mayBeRowNumbers {
			best, mostMatched = k, match.count
		}
	}
	if best >= len(plain) {
		r.source.Notef("named each sample by what is its own in its path, as %s in %s",
			words.Quote(spellings[best][0]), paths[0])
	}
	return spellings[best], sheet, nil
}

// shortestNames returns the stems of the paths if those tell them apart, and else the paths.
func shortestNames(paths []string) []string {
	stems := make([]string, len(paths))
	for i, path := range paths {
		stems[i] = names.Stem(path)
	}
	if celltext.HasRepeats(stems) {
		return paths
	}
	return stems
}

// join sets the pieces, which have so many samples together, side by side. A gene that a piece lacks is missing
// in that piece's samples. The annotation is the first piece's.
func (r *Reader) join(pieces []piece, samples int) (*Matrix, error) {
	genes, rowsOf, err := alignGenes(pieces)
	if err != nil {
		return nil, err
	}
	if limit.TooManyToHold(len(genes) * samples) {
		return nil, r.source.TooManyCells()
	}
	joined := &Matrix{Genes: genes, Values: mat.NewDense(len(genes), samples, series.Missing(len(genes)*samples))}
	for _, column := range pieces[0].matrix.Annotation {
		blanks := make([]string, len(genes)-len(column.Values))
		joined.Annotation = append(joined.Annotation, Column{column.Name, append(column.Values, blanks...)})
	}
	firstColumn := 0
	for k, each := range pieces {
		if err := r.source.Context.Err(); err != nil {
			return nil, err
		}
		for gene, row := range rowsOf[k] {
			copy(joined.Values.RawRowView(row)[firstColumn:], each.matrix.Values.RawRowView(gene))
		}
		firstColumn += len(each.reader.Samples)
		if lacking := len(genes) - len(rowsOf[k]); lacking > 0 {
			r.log().Warnf("%s: it lacks %s that other files have; those values are missing, not 0",
				each.reader.source.File.Name(), words.Count(lacking, "gene"))
		}
	}
	return joined, nil
}

// alignGenes returns the genes of all pieces, in order of appearance, and for each piece the rows
// of its genes among them. Ids may repeat only if every piece has the same genes in the same order.
func alignGenes(pieces []piece) (genes []string, rowsOf [][]int, err error) {
	first := pieces[0]
	differs := func(other piece) bool { return !slices.Equal(other.matrix.Genes, first.matrix.Genes) }
	if !slices.ContainsFunc(pieces, differs) {
		inOrder := series.Indices(len(first.matrix.Genes))
		return first.matrix.Genes, slices.Repeat([][]int{inOrder}, len(pieces)), nil
	}
	var all celltext.Numbering
	for k, each := range pieces {
		if err := each.reader.source.Context.Err(); err != nil {
			return nil, nil, err
		}
		ids := each.matrix.Genes
		repeated := names.Repeated(ids)
		if len(repeated) > 0 || series.Count(ids, "") > 1 {
			return nil, nil, each.reader.source.Errorf("it repeats the ids %s and its genes differ from the other "+
				"files', so it cannot be joined with them; make the ids unique", words.List(repeated))
		}
		genesBefore := len(all.Names)
		rows := make([]int, len(ids))
		for gene, id := range ids {
			rows[gene] = int(all.Code(id))
		}
		allAreNew := len(all.Names) == genesBefore+len(ids)
		if k > 0 && allAreNew {
			return nil, nil, each.reader.source.Errorf("it shares no gene id with %s (%s against %s); "+
				"several files must hold different samples of the same genes",
				first.reader.source.File.Name(), words.Quote(ids[0]), words.Quote(first.matrix.Genes[0]))
		}
		rowsOf = append(rowsOf, rows)
	}
	return all.Names, rowsOf, nil
}

// openTranscripts reads a quantifier's file for each sample, and serves the counts of genes.
func (r *Reader) openTranscripts(paths []string, sheet *Table) error {
	sums, err := transcripts.Sum(r.source, paths, r.options.Transcripts, r.options.decoding())
	if err != nil {
		return err
	}
	r.Files = publicFiles(sums.Files)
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
	ids, symbols := sums.GeneNames()
	matrix := &Matrix{Genes: ids, Values: sums.Counts(samples, r.log())}
	if cmp.Or(symbols...) != "" {
		r.SymbolColumn = "gene_name"
		matrix.Annotation = []Column{{r.SymbolColumn, symbols}}
	}
	r.Layout, r.holdsCounts = GenesInRows, true
	r.serve(matrix)
	return nil
}
