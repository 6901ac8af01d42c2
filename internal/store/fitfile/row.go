package fitfile

import (
	"slices"

	"github.com/gxpipe/gxpipe/stats"
)

// A Row is one gene. The names of its columns are part of the stored format.
type Row struct {
	Gene       string   `parquet:"gene"`
	Row        int64    `parquet:"row"`
	Annotation []string `parquet:"annotation,list"`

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
	Free      []float64 `parquet:"free,list"`     // Statistic, p, key and p against the maximum, of the gene and each contrast.
	Values    []float64 `parquet:"values,list"`

	Score        float64 `parquet:"score"`
	RawHits      int64   `parquet:"raw_hits"`
	AdjustedHits int64   `parquet:"adjusted_hits"`
}

// SetFit stores a fit in the row.
func (r *Row) SetFit(fit *stats.Fit) {
	r.Status, r.N, r.Mean = string(fit.Status), int32(fit.N), fit.Mean
	r.DF, r.RSS, r.Explained, r.Effects, r.Unscaled = int32(fit.DF), fit.RSS, fit.Explained, fit.Effects, fit.Unscaled
	for _, e := range fit.Separate {
		r.Separate = append(r.Separate, e.Value, e.SE, e.DF)
	}
	if w := fit.Weighted; w != nil {
		r.Weighted = slices.Concat([]float64{float64(w.DF), w.RSS, w.Explained}, w.Effects, w.Unscaled)
	}
	for _, o := range fit.Free {
		r.Free = append(r.Free, o.Statistic, o.P, o.Key, o.PMax)
	}
}

// Fit returns the stored fit. stats.Design.Test checks that it is whole.
func (r *Row) Fit() stats.Fit {
	fit := stats.Fit{Status: stats.Status(r.Status), N: int(r.N), Mean: r.Mean}
	fit.Linear = stats.Linear{DF: int(r.DF), RSS: r.RSS, Explained: r.Explained, Effects: r.Effects}
	if len(r.Unscaled) > 0 {
		fit.Unscaled = r.Unscaled
	}
	for v := r.Separate; len(v) >= 3; v = v[3:] {
		fit.Separate = append(fit.Separate, stats.Estimate{Value: v[0], SE: v[1], DF: v[2]})
	}
	if w, end := r.Weighted, 3+len(r.Effects); len(w) > end {
		fit.Weighted = &stats.Linear{DF: int(w[0]), RSS: w[1], Explained: w[2], Effects: w[3:end], Unscaled: w[end:]}
	}
	for v := r.Free; len(v) >= 4; v = v[4:] {
		fit.Free = append(fit.Free, stats.Outcome{Statistic: v[0], P: v[1], Key: v[2], PMax: v[3]})
	}
	return fit
}
