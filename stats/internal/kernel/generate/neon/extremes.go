package main

import "fmt"

// extremes runs through the pairs once for each group of lanes that one instruction loads.
func extremes() {
	r := begin("extremesNEON", "",
		"highest *[32]float64", "lowest *[32]float64", "pairs []Pair", "x *[32]float64", "ys []float64")
	highestAt, lowestAt, xAt, pairs := r.word("highest"), r.word("lowest"), r.word("x"), r.start("pairs")
	ys, end := r.span("ys", double)
	nextPair, nextY := r.general(), r.general()
	highest, lowest := r.vectors(mostInList), r.vectors(mostInList)
	x, sheared := r.vectors(mostInList), r.vectors(mostInList)
	weights, form := r.vectors(3), r.vector()
	const groupBytes = mostInList * vectorBytes

	for offset := 0; offset < lanes*double.bytes; offset += groupBytes {
		double.load(xAt, x)
		zero(highest)
		zero(lowest)
		emit("MOVD %v, %v", pairs, nextPair)
		emit("ADD $%d, %v, %v", offset, ys, nextY)
		pair := fmt.Sprint("pair", offset)
		label(pair)
		for _, weight := range weights {
			double.broadcast(nextPair, weight)
		}
		double.load(nextY, sheared)
		for i := range sheared {
			double.addProduct(weights[0], x[i], sheared[i])
			for _, weight := range weights[1:] {
				double.apply(sheared[i], times, weight, form)
				double.apply(highest[i], larger, form, highest[i])
				double.apply(lowest[i], smaller, form, lowest[i])
			}
		}
		emit("ADD $%d, %v", lanes*double.bytes-groupBytes, nextY)
		repeatWhileBelow(pair, nextY, end)

		double.store(highest, highestAt)
		double.store(lowest, lowestAt)
	}
	emit("RET")
}
