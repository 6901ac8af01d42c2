package kernel

// Rows holds genes in double precision. Within a tile, the genes' values for one sample lie together.
type Rows struct {
	samples int
	data    []float64
}

// NewRows returns room for so many genes, rounded up to whole tiles of zeros.
func NewRows(genes, samples int) Rows {
	return Rows{samples: samples, data: make([]float64, Padded(genes)*samples)}
}

// Set stores a gene's values, one for each sample.
func (r Rows) Set(gene int, values []float64) {
	tile := r.data[gene/Tile*Tile*r.samples:]
	for sample, value := range values {
		tile[sample*Tile+gene%Tile] = value
	}
}

// Multiply takes the products of the genes [lo, hi) with a panel, into dst[(g−lo)*Lanes+l].
// lo must start a tile, and dst must have room for whole tiles. With no genes or no samples it does nothing.
// A NaN spoils the products of its own gene or lane, and no others.
func (r Rows) Multiply(dst []float64, lo, hi int, panel []float64, mode Mode) {
	if hi <= lo || r.samples == 0 {
		return
	}
	end := Padded(hi)
	chosen.multiply(dst[:(end-lo)*Lanes], r.data[lo*r.samples:end*r.samples], panel[:r.samples*Lanes], int(mode))
}

// Tally takes each gene's scores in turn into the running maxima of the lanes. Of the lanes in the mask valid, it adds
// to counts[2g] the number whose score is at least the gene's threshold, and to counts[2g+1] the number whose running
// maximum is. A NaN score reaches no threshold, and leaves its lane's maximum as it was.
func Tally(scores, thresholds []float64, running *[Lanes]float64, counts []uint32, valid uint32) {
	genes := len(thresholds)
	if genes > 0 {
		chosen.tally(scores[:genes*Lanes], thresholds, running, counts[:2*genes], valid)
	}
}
