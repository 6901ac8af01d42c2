package fitfile

// rowVersion1 is a row as gxpipe 1.0.0 wrote it. Users hold such files, so never change this type.
type rowVersion1 struct {
	Gene         string    `parquet:"gene"`
	Row          int64     `parquet:"row"`
	Annotation   []string  `parquet:"annotation,list"`
	Status       string    `parquet:"status,dict"`
	N            int32     `parquet:"n"`
	Mean         float64   `parquet:"mean"`
	DF           int32     `parquet:"df"`
	RSS          float64   `parquet:"rss"`
	Explained    float64   `parquet:"explained"`
	Effects      []float64 `parquet:"effects,list"`
	Unscaled     []float64 `parquet:"unscaled,list"`
	Separate     []float64 `parquet:"separate,list"`
	Weighted     []float64 `parquet:"weighted,list"`
	Free         []float64 `parquet:"free,list"`
	Values       []float64 `parquet:"values,list"`
	Score        float64   `parquet:"score"`
	RawHits      int64     `parquet:"raw_hits"`
	AdjustedHits int64     `parquet:"adjusted_hits"`
}

// Version1 lets a later version embed those columns. The Parquet library reads only exported fields.
type Version1 = rowVersion1

// rowVersion2 is a row as gxpipe 1.1.0 wrote it. Never change this type either.
type rowVersion2 struct {
	Version1
	AllValues []byte  `parquet:"all_values,plain,uncompressed"`
	Void      []int32 `parquet:"void,list"`
}

func (stored rowVersion2) today() Row {
	row := stored.Version1.today()
	row.AllValues, row.Void = stored.AllValues, stored.Void
	return row
}

func (stored rowVersion1) today() Row {
	return Row{
		Gene:         stored.Gene,
		Row:          stored.Row,
		Annotation:   stored.Annotation,
		Status:       stored.Status,
		N:            stored.N,
		Mean:         stored.Mean,
		DF:           stored.DF,
		RSS:          stored.RSS,
		Explained:    stored.Explained,
		Effects:      stored.Effects,
		Unscaled:     stored.Unscaled,
		Separate:     stored.Separate,
		Weighted:     stored.Weighted,
		Free:         stored.Free,
		Values:       stored.Values,
		Score:        stored.Score,
		RawHits:      stored.RawHits,
		AdjustedHits: stored.AdjustedHits,
	}
}
