package fitfile

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/stats"
)

// A Row is one gene, as the present Version stores it. The package comment says how to add a column.
type Row struct {
	Gene       string   `parquet:"gene"`
	Row        int64    `parquet:"row"`             // Its place in the input matrix.
	Annotation []string `parquet:"annotation,list"` // A cell for each annotation column that the header names.

	// The gene's stats.Fit. Use SetFit and Fit.
	Status    string    `parquet:"status,dict"`
	N         int32     `parquet:"n"`
	Mean      float64   `parquet:"mean"`
	DF        int32     `parquet:"df"`
	RSS       float64   `parquet:"rss"`
	Explained float64   `parquet:"explained"`
	Effects   []float64 `parquet:"effects,list"`
	Unscaled  []float64 `parquet:"unscaled,list"`
	Separate  []float64 `parquet:"separate,list"` // Estimate, SE and df of each contrast.
	Weighted  []float64 `parquet:"weighted,list"` // df, RSS, explained, the effects and their covariance.
	Free      []float64 `parquet:"free,list"`     // Statistic, p, key and p against the maximum, of each outcome.

	// The gene's value in each sample. Only the genes that a later stage needs have them.
	Values []float64 `parquet:"values,list"`

	// The gene's part of stats.Hits, in a file of permutation counts.
	Score        float64 `parquet:"score"`
	RawHits      int64   `parquet:"raw_hits"`
	AdjustedHits int64   `parquet:"adjusted_hits"`

	// The value in each sample, of every gene that passed the expression filter, if the header says so.
	// Use SetAllValues and AppendAllValues. As bytes they are read many times faster than as a list.
	AllValues []byte `parquet:"all_values,plain,uncompressed"`

	// More of the gene's stats.Fit: the contrasts, counted from 0, whose groups hold one and the same value.
	Void []int32 `parquet:"void,list"`

	// Of read counts, their mean over the samples. Otherwise it is nil.
	MeanCount *float64 `parquet:"mean_count,optional"`
}

// How many numbers make each part of the flat lists.
const (
	estimateLength = 3 // In Separate.
	weightedStart  = 3 // In Weighted, before the effects.
	outcomeLength  = 4 // In Free.
)

// SetFit stores a fit in the row, which then shares its slices.
func (r *Row) SetFit(fit *stats.Fit) {
	r.Status = string(fit.Status)
	r.N = int32(fit.N)
	r.Mean = fit.Mean
	r.DF = int32(fit.DF)
	r.RSS = fit.RSS
	r.Explained = fit.Explained
	r.Effects = fit.Effects
	r.Unscaled = fit.Unscaled

	r.Separate, r.Weighted, r.Free, r.Void = nil, nil, nil, nil
	for _, contrast := range fit.Void {
		r.Void = append(r.Void, int32(contrast))
	}
	for _, estimate := range fit.Separate {
		r.Separate = append(r.Separate, estimate.Value, estimate.SE, estimate.DF)
	}
	if weighted := fit.Weighted; weighted != nil {
		start := []float64{float64(weighted.DF), weighted.RSS, weighted.Explained}
		r.Weighted = slices.Concat(start, weighted.Effects, weighted.Unscaled)
	}
	for _, outcome := range fit.Free {
		r.Free = append(r.Free, outcome.Statistic, outcome.P, outcome.Key, outcome.PMax)
	}
}

// Fit returns the stored fit. It leaves out a part that is cut short; stats.Design.Test checks that a fit is whole.
func (r *Row) Fit() stats.Fit {
	fit := stats.Fit{
		Status:   stats.Status(r.Status),
		N:        int(r.N),
		Mean:     r.Mean,
		Linear:   stats.Linear{DF: int(r.DF), RSS: r.RSS, Explained: r.Explained, Effects: r.Effects},
		Weighted: r.weightedFit(),
	}
	if len(r.Unscaled) > 0 { // Parquet gives nil back as an empty list, and here nil has a meaning.
		fit.Unscaled = r.Unscaled
	}
	for _, contrast := range r.Void {
		fit.Void = append(fit.Void, int(contrast))
	}
	for rest := r.Separate; len(rest) >= estimateLength; rest = rest[estimateLength:] {
		fit.Separate = append(fit.Separate, stats.Estimate{Value: rest[0], SE: rest[1], DF: rest[2]})
	}
	for rest := r.Free; len(rest) >= outcomeLength; rest = rest[outcomeLength:] {
		fit.Free = append(fit.Free, stats.Outcome{Statistic: rest[0], P: rest[1], Key: rest[2], PMax: rest[3]})
	}
	return fit
}

// weightedFit returns the fit under voom's weights, or nil if there is none.
func (r *Row) weightedFit() *stats.Linear {
	effectsEnd := weightedStart + len(r.Effects)
	if len(r.Weighted) <= effectsEnd {
		return nil
	}
	return &stats.Linear{
		DF:        int(r.Weighted[0]),
		RSS:       r.Weighted[1],
		Explained: r.Weighted[2],
		Effects:   r.Weighted[weightedStart:effectsEnd],
		Unscaled:  r.Weighted[effectsEnd:],
	}
}

const bytesPerValue = 8

// SetAllValues stores the values as little-endian doubles.
func (r *Row) SetAllValues(values []float64) {
	r.AllValues, _ = binary.Append(nil, binary.LittleEndian, values) // It fails only for a type of no fixed size.
}

// HasAllValues reports whether AllValues holds exactly so many.
func (r *Row) HasAllValues(samples int) bool { return len(r.AllValues) == bytesPerValue*samples }

// AppendAllValues appends the stored values to a slice.
func (r *Row) AppendAllValues(values []float64) []float64 {
	for rest := r.AllValues; len(rest) >= bytesPerValue; rest = rest[bytesPerValue:] {
		values = append(values, math.Float64frombits(binary.LittleEndian.Uint64(rest)))
	}
	return values
}
