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
	reach:          reachGo,
	extremes:       extremesGo,
}

// multiplyGo takes two genes and four lanes at a time. More sums than these eight would not stay in registers.
func multiplyGo(dst, rows, panel []float64, mode int) {
	tileSize := len(panel) / Lanes * Tile
	for ; len(rows) > 0; rows, dst = rows[tileSize:], dst[Tile*Lanes:] {
		for gene := 0; gene < Tile; gene += 2 {
			for lane := 0; lane < Lanes; lane += 4 {
				first, second := twoGenesByFourLanes(rows[gene:tileSize], panel[lane:])
				finish((*[4]float64)(dst[gene*Lanes+lane:]), &first, Mode(mode))
				finish((*[4]float64)(dst[(gene+1)*Lanes+lane:]), &second, Mode(mode))
			}
		}
	}
}

// twoGenesByFourLanes returns the products of a tile's first two genes with a panel's first four lanes.
func twoGenesByFourLanes(tile, panel []float64) (first, second [4]float64) {
	var a0, a1, a2, a3, b0, b1, b2, b3 float64 // Unlike an array, these stay in registers.
	for i, j := 0, 0; i < len(tile); i, j = i+Tile, j+Lanes {
		values, weights := (*[2]float64)(tile[i:i+2]), (*[4]float64)(panel[j:j+4])
		a0 = math.FMA(values[0], weights[0], a0)
		a1 = math.FMA(values[0], weights[1], a1)
		a2 = math.FMA(values[0], weights[2], a2)
		a3 = math.FMA(values[0], weights[3], a3)
		b0 = math.FMA(values[1], weights[0], b0)
		b1 = math.FMA(values[1], weights[1], b1)
		b2 = math.FMA(values[1], weights[2], b2)
		b3 = math.FMA(values[1], weights[3], b3)
	}
	return [4]float64{a0, a1, a2, a3}, [4]float64{b0, b1, b2, b3}
}

// finish writes products to their scores as the mode says.
func finish(scores, products *[4]float64, mode Mode) {
	for i, product := range products {
		switch mode {
		case Store:
			scores[i] = product
		case Square:
			scores[i] = product * product
		case AddSquare:
			scores[i] = math.FMA(product, product, scores[i])
		}
	}
}

// multiplySingleGo need not fuse its multiply-adds, since the margin allows for a rounding of each product.
// That makes it the faster by far on a processor that cannot fuse them, where math.FMA is worked out in software.
func multiplySingleGo(dst, rows, panel []float32, mode int) {
	tileSize := len(panel) / Lanes * Tile
	for ; len(rows) > 0; rows, dst = rows[tileSize:], dst[Tile*Lanes:] {
		scores := (*[Tile * Lanes]float32)(dst)
		for lane := range Lanes {
			var products [Tile]float32
			tileByLane(&products, rows[:tileSize], panel[lane:])
			for gene, product := range &products {
				score := &scores[gene*Lanes+lane]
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

// tileByLane finds the products of a tile's genes with the lane with which a panel starts.
// It takes four samples a round, which spreads the cost of the loop and of the checks of the bounds.
func tileByLane(products *[Tile]float32, tile, panel []float32) {
	var sum0, sum1, sum2, sum3, sum4, sum5 float32
	i, j := 0, 0
	for ; i+4*Tile <= len(tile); i, j = i+4*Tile, j+4*Lanes {
		values, weights := (*[4 * Tile]float32)(tile[i:i+4*Tile]), (*[3*Lanes + 1]float32)(panel[j:j+3*Lanes+1])
		a, b, c, d := weights[0], weights[Lanes], weights[2*Lanes], weights[3*Lanes]
		sum0 += values[0]*a + values[6]*b + values[12]*c + values[18]*d
		sum1 += values[1]*a + values[7]*b + values[13]*c + values[19]*d
		sum2 += values[2]*a + values[8]*b + values[14]*c + values[20]*d
		sum3 += values[3]*a + values[9]*b + values[15]*c + values[21]*d
		sum4 += values[4]*a + values[10]*b + values[16]*c + values[22]*d
		sum5 += values[5]*a + values[11]*b + values[17]*c + values[23]*d
	}
	*products = [Tile]float32{sum0, sum1, sum2, sum3, sum4, sum5}
	for ; i < len(tile); i, j = i+Tile, j+Lanes {
		for gene, value := range tile[i : i+Tile] {
			products[gene] += value * panel[j]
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

func siftGo(scores, bounds []float32, cutoffs *[Lanes]float32, counts []uint32, valid uint32) {
	for gene := range len(bounds) / 2 {
		low, high := bounds[2*gene], bounds[2*gene+1]
		var sure, doubtful uint32
		for lane, score := range (*[Lanes]float32)(scores[gene*Lanes:]) {
			between := score >= low && score < high
			sure |= bit(score >= high) << lane
			doubtful |= bit(between || score >= cutoffs[lane]) << lane
		}
		counts[2*gene] = uint32(bits.OnesCount32(sure & valid))
		counts[2*gene+1] = doubtful & valid
	}
}

func findGo(hits []uint64, scores []float32, cutoffs *[Lanes]float32) int {
	found := 0
	for gene := range hits {
		var mask uint32
		for lane, score := range (*[Lanes]float32)(scores[gene*Lanes:]) {
			mask |= bit(score >= cutoffs[lane]) << lane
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

// reachGo need not fuse its multiply-adds, since a cutoff leaves room for their rounding.
func reachGo(hits []uint64, weights []Weights, products, squaredLengths []float64, b, cutoffs *[Lanes]float64) int {
	found := 0
	for gene, w := range weights {
		lengths := (*[Lanes]float64)(squaredLengths[gene*Lanes:])
		var mask uint32
		for lane, product := range (*[Lanes]float64)(products[gene*Lanes:]) {
			root := w.Scale * (product + w.Along*b[lane])
			mask |= bit(root*root >= cutoffs[lane]*(lengths[lane]+b[lane]*b[lane])) << lane
		}
		if mask != 0 {
			hits[found] = uint64(gene)<<32 | uint64(mask)
			found++
		}
	}
	return found
}

func extremesGo(highest, lowest *[Lanes]float64, pairs []Pair, x *[Lanes]float64, ys []float64) {
	clear(highest[:])
	clear(lowest[:])
	for j, pair := range pairs {
		for lane, y := range (*[Lanes]float64)(ys[j*Lanes:]) {
			sheared := math.FMA(pair.Shear, x[lane], y)
			first, second := pair.First*sheared, pair.Second*sheared
			highest[lane] = max(highest[lane], first, second)
			lowest[lane] = min(lowest[lane], first, second)
		}
	}
}

// bit returns 1 for true. It compiles to no branch.
func bit(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}
