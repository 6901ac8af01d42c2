package ingest

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A piece is one of several files, read whole.
type piece struct {
	*Reader
	*Matrix
}

// openJoined reads several files and joins them by gene id.
func (r *Reader) openJoined(paths []string, sheet *Table) error {
	pieces := make([]piece, len(paths))
	r.file = &source{File: File{Path: fmt.Sprintf("%s and %s", paths[0], words.Count(len(paths)-1, "more file"))}, remarks: &r.Remarks}
	if repeated := names.Repeated(paths); len(repeated) > 0 {
		return r.file.errorf("%s is given twice", words.List(repeated))
	}
	err := parallel.Each(len(paths), func(i int) (err error) {
		part := &Reader{options: r.options}
		part.options.Shards = 0
		defer part.Close()
		if err := part.openOne(paths[i], nil, sheet); err != nil {
			return err
		}
		if len(part.Samples) == 0 {
			return part.file.errorf("found no column of numbers to take for a sample; if this is the sample sheet, put --samples before it")
		}
		pieces[i].Reader = part
		pieces[i].Matrix, err = part.ReadAll()
		return err
	})
	if err != nil {
		return err
	}
	for i, p := range pieces {
		r.Files = append(r.Files, p.Files...)
		for _, warning := range p.Warnings {
			r.Warnings = appendNew(r.Warnings, warning)
		}
		if i == 0 { // The others' notes would only repeat these.
			r.Notes, r.Layout, r.IDColumn, r.SymbolColumn, r.Skipped = p.Notes, p.Layout, p.IDColumn, p.SymbolColumn, p.Skipped
		}
	}
	m, err := r.join(pieces)
	if err != nil {
		return err
	}
	offered, err := offeredNames(pieces, paths, sheet, r.options)
	if err != nil {
		return err
	}
	return r.serve(m, offered, sheet)
}

// offeredNames returns the samples' names from the headers. For files of one
// sample each it returns their paths instead, if those serve better.
func offeredNames(pieces []piece, paths []string, sheet *Table, opt Options) ([]string, error) {
	var headers []string
	for _, p := range pieces {
		headers = append(headers, p.Samples...)
	}
	switch {
	case len(headers) > len(paths):
		return headers, nil
	case len(names.Repeated(headers)) > 0 && sheet != nil:
		return paths, nil
	case len(names.Repeated(headers)) > 0:
		stems := make([]string, len(paths))
		for i, path := range paths {
			stems[i] = names.Stem(path)
		}
		if len(names.Repeated(stems)) > 0 {
			return paths, nil
		}
		return stems, nil
	case sheet == nil || sheet.positional:
		return headers, nil
	}
	byHeader, err := bestMatching(sheet, headers, opt.SampleColumn)
	if byPath, _ := bestMatching(sheet, paths, opt.SampleColumn); byPath.count > byHeader.count {
		return paths, err
	}
	return headers, err
}

func (r *Reader) join(pieces []piece) (*Matrix, error) {
	first := pieces[0].Matrix
	same := !slices.ContainsFunc(pieces, func(p piece) bool { return !slices.Equal(p.Matrix.Genes, first.Genes) })
	var genes interner
	rows, width := make([][]int, len(pieces)), 0
	for k, p := range pieces {
		width += len(p.Samples)
		if rows[k] = series.Indices(len(p.Matrix.Genes)); same {
			genes.names = first.Genes
			continue
		}
		if repeated := names.Repeated(p.Matrix.Genes); len(repeated) > 0 || series.Count(p.Matrix.Genes, "") > 1 {
			return nil, p.file.errorf("it repeats the ids %s and its genes differ from the other files', so it cannot be joined with them; make the ids unique", words.List(repeated))
		}
		known := len(genes.names)
		for g, id := range p.Matrix.Genes {
			rows[k][g] = int(genes.code(id))
		}
		if k > 0 && len(genes.names) == known+len(rows[k]) {
			return nil, p.file.errorf("it shares no gene id with %s (%s against %s); several files must hold different samples of the same genes",
				pieces[0].file.name(), words.Quote(p.Matrix.Genes[0]), words.Quote(first.Genes[0]))
		}
	}
	if len(genes.names)*width > limit.Cells {
		return nil, r.file.tooManyCells()
	}
	m := &Matrix{Genes: genes.names, Values: mat.NewDense(len(genes.names), width, series.Missing(len(genes.names)*width))}
	for _, c := range first.Annotation {
		m.Annotation = append(m.Annotation, Column{c.Name, append(c.Values, make([]string, len(m.Genes)-len(c.Values))...)})
	}
	column := 0
	for k, p := range pieces {
		for g, row := range rows[k] {
			copy(m.Values.RawRowView(row)[column:], p.Values.RawRowView(g))
		}
		if column += len(p.Samples); len(rows[k]) < len(m.Genes) {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s: it lacks %s that other files have; those values are missing, not 0",
				p.file.name(), words.Count(len(m.Genes)-len(rows[k]), "gene")))
		}
	}
	return m, nil
}
