package kernel

// A Product is that of one gene with one lane's form. It is an alias, since the assembly spells out its fields.
type Product = struct {
	Value      float64
	Gene, Lane int32
}

// strideStep is the number of sums that Refine keeps side by side.
const strideStep = 4

// Stride rounds a number of samples up to a length that Refine takes.
func Stride(samples int) int { return (samples + strideStep - 1) / strideStep * strideStep }

// Refine works out in double precision the products that the hits of Find name, by gene and then by lane.
//
// Gene g's values start at rows[g*stride], and lane l's weights at forms[l*stride]. Both are padded with zeros to the
// stride, which is positive and comes from Stride. forms has all Lanes, the hits are in order of gene, and room has
// Lanes entries for each hit. The result is a prefix of room.
func Refine(room []Product, hits []uint64, rows, forms []float64, stride int) []Product {
	if len(hits) == 0 {
		return room[:0]
	}
	genes := int(hits[len(hits)-1]>>32) + 1
	return room[:chosen.refine(room[:len(hits)*Lanes], hits, rows[:genes*stride], forms[:Lanes*stride], stride)]
}
