package main

import (
	"errors"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// A study is two groups drawn from the pool of real samples.
type study struct {
	size                   string
	samples                []int
	inFirstGroup           int
	firstShifted           int // −1 if no gene changes.
	limmaRight, limmaWrong int
}

func read(matrixPath, studiesPath string) (*mat.Dense, []study, error) {
	reader, err := ingest.Open([]string{matrixPath}, nil, ingest.Options{})
	if err != nil {
		return nil, nil, err
	}
	defer reader.Close()
	pool, err := reader.ReadAll()
	if err != nil {
		return nil, nil, err
	}
	table, err := ingest.ReadTable(studiesPath, ingest.Options{})
	if err != nil {
		return nil, nil, err
	}

	number := func(text string) int {
		n, notNumber := strconv.Atoi(text)
		err = errors.Join(err, notNumber)
		return n
	}
	studies := make([]study, table.Rows())
	for row := range studies {
		cell := func(column int) string { return table.Columns[column].Values[row] }
		studies[row] = study{
			size:         cell(0),
			inFirstGroup: number(cell(1)),
			firstShifted: number(cell(2)),
			limmaRight:   number(cell(4)),
			limmaWrong:   number(cell(5)),
		}
		for sample := range strings.SplitSeq(cell(3), ",") {
			studies[row].samples = append(studies[row].samples, number(sample))
		}
	}
	return pool.Values, studies, err
}

// truth returns a gene's change on the log2 scale, as shifts in run.R has it.
func (s study) truth(gene int) hierarchical.Direction {
	switch {
	case gene%20 != s.firstShifted:
		return hierarchical.None
	case gene/20%2 == 0:
		return hierarchical.Up
	}
	return hierarchical.Down
}

func (s study) values(pool *mat.Dense) *mat.Dense {
	genes, _ := pool.Dims()
	values := series.Submatrix(pool, series.Indices(genes), s.samples)
	for gene := range genes {
		secondGroup := values.RawRowView(gene)[s.inFirstGroup:]
		for i := range secondGroup {
			secondGroup[i] += float64(s.truth(gene))
		}
	}
	return values
}

func (s study) model() stats.Model {
	groups := &stats.Factor{Name: "group", Levels: []string{"a", "b"}}
	pairs := stats.Factor{Name: "pair", Levels: make([]string, s.inFirstGroup)}
	for i := range s.samples {
		groups.Codes = append(groups.Codes, min(1, i/s.inFirstGroup))
		pairs.Codes = append(pairs.Codes, i%s.inFirstGroup)
	}
	model := stats.Model{Samples: len(s.samples), Groups: groups}
	if strings.HasSuffix(s.size, "pairs") {
		model.Blocks = []stats.Factor{pairs}
	}
	return model
}
