package quality

// A Flag is a kind of fault in a sample.
type Flag string

// The flags, in the order in which a sample lists them.
const (
	Noisy       Flag = "noisy"
	Shallow     Flag = "shallow"
	Mislabelled Flag = "mislabelled"
	Duplicate   Flag = "duplicate"
)

// A Sample is what the checks found of one sample. A figure that cannot be had is NaN.
type Sample struct {
	Name  string
	Group string // It is empty if the model has no groups.
	Flags []Flag // None, if it is sound.

	RelativeVariance float64 // Its variance factor over that of the median sample.
	Missing          float64 // The share of the genes for which it has no value.

	Library       float64 // Of read counts: its effective library size,
	RelativeDepth float64 // and that over the median one.

	BestLabel string  // The other label that fits it best,
	Shift     float64 // and how far it lies towards that: 0 is at its own label, and 1 at the other.

	Nearest  string  // The sample that is most like it,
	Distance float64 // and their squared distance, over that of two typical replicates.
}
