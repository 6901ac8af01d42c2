package main

// refine keeps four sums in two registers. A product is a double, and then the gene and the lane in 32 bits each.
func refine() {
	r := begin("refineNEON", "int",
		"products []Product", "hits []uint64", "rows []float64", "forms []float64", "stride int")
	products, rows, forms := r.start("products"), r.start("rows"), r.start("forms")
	hits, hitsEnd := r.span("hits", double) // A hit is as long as a double.
	strideBytes := r.word("stride")
	emit("LSL $3, %v", strideBytes)
	found, mask, gene, lane := r.constant(0), r.general(), r.general(), r.general()
	nextValue, rowEnd, nextWeight, lessOne := r.general(), r.general(), r.general(), r.general()
	sums, values, weights := r.vectors(2), r.vectors(2), r.vectors(2)

	label("hit")
	emit("LDPW.P 8(%v), (%v, %v)", hits, mask, gene)
	emit("CBZ %v, next", mask)

	label("lane")
	emit("RBIT %v, %v", mask, lane)
	emit("CLZ %v, %v", lane, lane)
	emit("MADD %v, %v, %v, %v", gene, rows, strideBytes, nextValue) // The second operand is the one that is added.
	emit("MADD %v, %v, %v, %v", lane, forms, strideBytes, nextWeight)
	emit("ADD %v, %v, %v", strideBytes, nextValue, rowEnd)
	zero(sums)

	label("samples")
	double.load(nextValue, values)
	double.load(nextWeight, weights)
	for i, sum := range sums {
		double.addProduct(values[i], weights[i], sum)
	}
	repeatWhileBelow("samples", nextValue, rowEnd)

	even, odd := sums[0], sums[1]
	double.apply(sums[0], plus, sums[1], even)
	emit("VDUP %v.D[1], %v.D2", even, odd)
	emit("FADDD %s, %s", odd.scalar(), even.scalar())
	emit("FMOVD.P %s, 8(%v)", even.scalar(), products)
	emit("STPW.P (%v, %v), 8(%v)", gene, lane, products)
	emit("ADD $1, %v", found)
	emit("SUB $1, %v, %v", mask, lessOne)
	emit("AND %v, %v", lessOne, mask)
	emit("CBNZ %v, lane", mask)

	label("next")
	repeatWhileBelow("hit", hits, hitsEnd)
	r.leaveWith(found)
}
