package kernel

import (
	"math"
	"math/bits"
)

// portable runs on any processor, and says in plain Go what the assembly does.
var portable = implementation{
	name:           "go",
	multiply:       multiplyGo,
	tally:          tallyGo,
	multiplySingle: multiplySingleGo,
	sift:           siftGo,
	find:           findGo,
	refine:         refineGo,
}

func multiplyGo(dst, rows, panel []float64, mode int) {
	samples := len(panel) / Lanes
	for ; len(rows) > 0; rows, dst = rows[samples*Tile:], dst[Tile*Lanes:] {
		for lane := range Lanes {
			var sum0, sum1, sum2, sum3, sum4, sum5 float64 // Unlike an array, these stay in registers.
			for sample := range samples {
				weight := panel[sample*Lanes+lane]
				values := (*[Tile]float64)(rows[sample*Tile:])
				sum0 = math.FMA(values[0], weight, sum0)
				sum1 = math.FMA(values[1], weight, sum1)
				sum2 = math.FMA(values[2], weight, sum2)
				sum3 = math.FMA(values[3], weight, sum3)
				sum4 = math.FMA(values[4], weight, sum4)
				sum5 = math.FMA(values[5], weight, sum5)
			}
			for gene, product := range [Tile]float64{sum0, sum1, sum2, sum3, sum4, sum5} {
				score := &dst[gene*Lanes+lane]
				switch Mode(mode) {
				case Store:
					*score = product
				case Square:
					*score = product * product
				case AddSquare:
					*score = math.FMA(product, product, *score)
				}
			}
		}
	}
}

// multiplySingleGo need not fuse its multiply-adds, since the margin allows for a rounding of each product.
func multiplySingleGo(dst, rows, panel []float32, mode int) {
	samples := len(panel) / Lanes
	for ; len(rows) > 0; rows, dst = rows[samples*Tile:], dst[Tile*Lanes:] {
		for lane := range Lanes {
			var sum0, sum1, sum2, sum3, sum4, sum5 float32
			for sample := range samples {
				weight := panel[sample*Lanes+lane]
				values := (*[Tile]float32)(rows[sample*Tile:])
				sum0 += values[0] * weight
				sum1 += values[1] * weight
				sum2 += values[2] * weight
				sum3 += values[3] * weight
				sum4 += values[4] * weight
				sum5 += values[5] * weight
			}
			for gene, product := range [Tile]float32{sum0, sum1, sum2, sum3, sum4, sum5} {
				score := &dst[gene*Lanes+lane]
				switch Mode(mode) {
				case Store:
					*score = product
				case Square:
					*score = product * product
				case AddSquare:
					*score += product * product
				}
			}
		}
	}
}

func tallyGo(scores, thresholds []float64, running *[Lanes]float64, counts []uint32, valid uint32) {
	for gene, threshold := range thresholds {
		var own, best uint32
		for lane, score := range (*[Lanes]float64)(scores[gene*Lanes:]) {
			if score > running[lane] {
				running[lane] = score
			}
			own |= bit(score >= threshold) << lane
			best |= bit(running[lane] >= threshold) << lane
		}
		counts[2*gene] += uint32(bits.OnesCount32(own & valid))
		counts[2*gene+1] += uint32(bits.OnesCount32(best & valid))
	}
}

func siftGo(scores, bounds []float32, bars *[Lanes]float32, counts []uint32, valid uint32) {
	for gene := range len(bounds) / 2 {
		low, high := bounds[2*gene], bounds[2*gene+1]
		var sure, doubtful uint32
		for lane, score := range (*[Lanes]float32)(scores[gene*Lanes:]) {
			between := score >= low && score < high
			sure |= bit(score >= high) << lane
			doubtful |= bit(between || score >= bars[lane]) << lane
		}
		counts[2*gene] = uint32(bits.OnesCount32(sure & valid))
		counts[2*gene+1] = doubtful & valid
	}
}

func findGo(hits []uint64, scores []float32, bars *[Lanes]float32) int {
	found := 0
	for gene := range hits {
		var mask uint32
		for lane, score := range (*[Lanes]float32)(scores[gene*Lanes:]) {
			mask |= bit(score >= bars[lane]) << lane
		}
		if mask != 0 {
			hits[found] = uint64(gene)<<32 | uint64(mask)
			found++
		}
	}
	return found
}

func refineGo(products []Product, hits []uint64, rows, forms []float64, stride int) int {
	found := 0
	for _, hit := range hits {
		gene := int(hit >> 32)
		row := rows[gene*stride:][:stride]
		for mask := uint32(hit); mask != 0; mask &= mask - 1 {
			lane := bits.TrailingZeros32(mask)
			form := forms[lane*stride:][:stride]
			var sum0, sum1, sum2, sum3 float64
			for i := 0; i < stride; i += strideStep {
				values, weights := (*[strideStep]float64)(row[i:]), (*[strideStep]float64)(form[i:])
				sum0 = math.FMA(values[0], weights[0], sum0)
				sum1 = math.FMA(values[1], weights[1], sum1)
				sum2 = math.FMA(values[2], weights[2], sum2)
				sum3 = math.FMA(values[3], weights[3], sum3)
			}
			products[found] = Product{Value: (sum0 + sum2) + (sum1 + sum3), Gene: int32(gene), Lane: int32(lane)}
			found++
		}
	}
	return found
}

// bit returns 1 for true. It compiles to no branch.
func bit(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}
