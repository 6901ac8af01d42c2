package main

// reach takes a gene's lanes half at a time, and of those as many as one instruction loads.
func reach() {
	r := begin("reachNEON", "int", "hits []uint64", "weights []Weights",
		"products []float64", "squaredLengths []float64", "b *[32]float64", "cutoffs *[32]float64")
	weights, lengthsAt, bAt, cutoffsAt := r.start("weights"), r.start("squaredLengths"), r.word("b"), r.word("cutoffs")
	productsAt, end := r.span("products", double)
	hits, masker := r.newHitList(), r.newMasker()
	scale, along := r.vector(), r.vector()
	thresholds, b, cutoffs := r.vectors(mostInList), r.vectors(mostInList), r.vectors(mostInList)
	work, halves := r.vectors(lanes/2/double.width()), r.vectors(2)

	label("gene")
	double.broadcast(weights, scale)
	double.broadcast(weights, along)
	for _, half := range halves {
		for first := 0; first < len(work); first += mostInList {
			roots := work[first:][:mostInList]
			double.load(productsAt, roots)
			double.load(lengthsAt, thresholds)
			double.load(bAt, b)
			double.load(cutoffsAt, cutoffs)
			for i, root := range roots {
				double.addProduct(b[i], b[i], thresholds[i])
				double.apply(thresholds[i], times, cutoffs[i], thresholds[i])
				double.addProduct(along, b[i], root)
				double.apply(root, times, scale, root)
				double.apply(root, times, root, root)
				double.apply(root, atLeast, thresholds[i], root)
			}
		}
		narrow(work, half)
	}
	masker.pack(halves, halves[0])
	hits.add(halves[0])
	emit("SUB $%d, %v", lanes*double.bytes, bAt)
	emit("SUB $%d, %v", lanes*double.bytes, cutoffsAt)
	repeatWhileBelow("gene", productsAt, end)
	r.leaveWith(hits.found)
}
