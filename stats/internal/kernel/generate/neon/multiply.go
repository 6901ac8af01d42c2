package main

import (
	"fmt"
	"slices"
)

// columns is the number of registers of lanes that fit beside one another for a whole tile. Their 24 sums, 4 registers
// of weights and 3 of values leave one register unused.
const columns = 4

// multiply keeps the sums of a tile in registers while it runs through the samples, once for each group of lanes.
func multiply(p precision) {
	slice := " []" + p.goType
	r := begin("multiply"+p.name+"NEON", "", "dst"+slice, "rows"+slice, "panel"+slice, "mode int")
	dst := r.start("dst")
	rows, rowsEnd := r.span("rows", p)
	panel, panelEnd := r.span("panel", p)
	mode := r.word("mode")
	laneBytes := r.constant(lanes * p.bytes) // From one sample's weights to the next, or one gene's scores.
	nextValue, nextWeight, place := r.general(), r.general(), r.general()
	sums, weights := r.vectors(tile*columns), r.vectors(columns)
	values := r.vectors(tile / 2) // Two genes in each, so that a load of singles ends with the tile.

	label("tile")
	for firstLane := 0; firstLane < lanes; firstLane += columns * p.width() {
		zero(sums)
		emit("MOVD %v, %v", rows, nextValue)
		emit("ADD $%d, %v, %v", firstLane*p.bytes, panel, nextWeight)

		sample := fmt.Sprint("sample", firstLane)
		label(sample)
		emit("VLD1.P (%v)(%v), %s", nextWeight, laneBytes, list(weights, p.whole))
		emit("VLD1.P %d(%v), %s", tile*p.bytes, nextValue, list(values, p.pair))
		for gene := range tile {
			for column, weight := range weights {
				p.addMultiple(weight, values[gene/2], gene%2, sums[gene*columns+column])
			}
		}
		repeatWhileBelow(sample, nextWeight, panelEnd)

		emit("ADD $%d, %v, %v", firstLane*p.bytes, dst, place)
		p.finish(sums, weights, place, laneBytes, mode, firstLane)
	}
	emit("ADD $%d, %v", tile*lanes*p.bytes, dst)
	emit("MOVD %v, %v", nextValue, rows)
	repeatWhileBelow("tile", rows, rowsEnd)
	emit("RET")
}

// finish writes the sums as the mode says, a gene at a time from place on. firstLane keeps the labels distinct.
func (p precision) finish(sums, spare []vector, place, step, mode general, firstLane int) {
	add, store, done := fmt.Sprint("add", firstLane), fmt.Sprint("store", firstLane), fmt.Sprint("done", firstLane)
	emit("CMP $%d, %v", modeSquare, mode)
	emit("BLO %s", store)
	emit("BHI %s", add)
	for _, sum := range sums {
		p.apply(sum, times, sum, sum)
	}

	label(store)
	for gene := range slices.Chunk(sums, columns) {
		emit("VST1.P %s, (%v)(%v)", list(gene, p.whole), place, step)
	}
	emit("B %s", done)

	label(add)
	for gene := range slices.Chunk(sums, columns) {
		emit("VLD1 (%v), %s", place, list(spare, p.whole))
		for column, sum := range gene {
			p.addProduct(sum, sum, spare[column])
		}
		emit("VST1.P %s, (%v)(%v)", list(spare, p.whole), place, step)
	}
	label(done)
}
