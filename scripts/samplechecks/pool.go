package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/prepare"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec"
)

// A pool is the real samples from which studies of two groups are drawn.
type pool struct {
	name   string
	values *mat.Dense
	genes  []int // The rows in use.
	counts bool

	first, second []int // The samples of each group.
	split         bool  // Both are the same samples.
	pairs         []int // Each sample's pair, or nil.
	bad           int   // A sample known to be bad, or −1.
}

func readPools(path string) ([]*pool, error) {
	table, err := ingest.ReadTable(path, ingest.Options{})
	if err != nil {
		return nil, err
	}
	pools := make([]*pool, table.Rows())
	for row := range pools {
		cells := map[string]string{}
		for _, column := range table.Columns {
			cells[column.Name] = column.Values[row]
		}
		pools[row], err = readPool(cells)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", cells["name"], err)
		}
	}
	return pools, nil
}

// readPool reads the study that a row of the table describes.
func readPool(cells map[string]string) (*pool, error) {
	ctx := context.Background()
	asked := spec.New().With("matrix", []string{cells["matrix"]}).With("samples", cells["sheet"]).With("group", cells["group"])
	if cells["pair"] != "NA" {
		asked = asked.With("block", []string{cells["pair"]})
	}
	data, err := dataset.Open(ctx, asked, dataset.Limits{})
	if err != nil {
		return nil, err
	}
	defer data.Close()
	opened, err := study.OfSamples(data, asked)
	if err != nil {
		return nil, err
	}
	prepared, err := prepare.Prepare(ctx, data, opened, asked)
	if err != nil {
		return nil, err
	}
	genes, _, err := prepared.All(ctx)
	if err != nil {
		return nil, err
	}

	groups := opened.Model.Groups
	membersOf := func(level string) []int {
		return series.Where(len(groups.Codes), func(sample int) bool { return groups.Levels[groups.Codes[sample]] == level })
	}
	p := &pool{
		name: cells["name"], values: genes.Values, counts: cells["scale"] == "counts",
		first: membersOf(cells["first"]), second: membersOf(cells["second"]), split: cells["first"] == cells["second"],
		bad: slices.Index(opened.Samples, cells["bad"]),
	}
	if asked.Blocks != nil {
		p.pairs = opened.Model.Blocks[0].Codes
	}
	p.pickGenes()
	return p, nil
}

// pickGenes takes as many genes as the checks look at, by chance, and of counts only those that are expressed.
func (p *pool) pickGenes() {
	const mostGenes, leastReads = 2000, 10
	rows, _ := p.values.Dims()
	for _, gene := range rand.New(rand.NewPCG(1, 1)).Perm(rows) {
		if len(p.genes) < mostGenes && (!p.counts || sorted.Median(p.values.RawRowView(gene)) >= leastReads) {
			p.genes = append(p.genes, gene)
		}
	}
}

// suffices reports whether the pool has so many samples for each group.
func (p *pool) suffices(size int) bool {
	if p.split {
		return len(p.first) >= 2*size
	}
	return min(len(p.first), len(p.second)) >= size
}

// draw returns the samples of a study: those of its first group, and then those of its second.
func (p *pool) draw(size int, rng *rand.Rand) []int {
	first := series.Pick(p.first, rng.Perm(len(p.first)))
	second := series.Pick(p.second, rng.Perm(len(p.second)))
	switch {
	case p.split:
		return first[:2*size]
	case p.pairs != nil:
		pairsOfSecond := series.Pick(p.pairs, p.second)
		for i, sample := range first[:size] {
			second[i] = p.second[slices.Index(pairsOfSecond, p.pairs[sample])]
		}
	}
	return slices.Concat(first[:size], second[:size])
}
