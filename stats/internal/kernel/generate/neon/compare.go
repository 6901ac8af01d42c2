package main

import "slices"

const countBytes = 4 // A gene has two counts.

// tally takes a gene's lanes half at a time, since the maxima alone fill half of the registers.
func tally() {
	r := begin("tallyNEON", "",
		"scores []float64", "thresholds []float64", "running *[32]float64", "counts []uint32", "valid uint32")
	scores, counts, running := r.start("scores"), r.start("counts"), r.word("running")
	thresholds, end := r.span("thresholds", double)
	valid, masker := r.mask("valid"), r.newMasker()
	maxima, work := r.vectors(lanes/double.width()), r.vectors(lanes/2/double.width())
	own, best := r.vectors(2), r.vectors(2)
	threshold, higher := r.vector(), r.vector()
	double.load(running, maxima)
	emit("SUB $%d, %v", lanes*double.bytes, running)

	label("gene")
	double.broadcast(thresholds, threshold)
	for half, halfMaxima := range slices.Collect(slices.Chunk(maxima, len(work))) {
		double.load(scores, work)
		for i, score := range work {
			double.apply(score, above, halfMaxima[i], higher)
			bytewise("VBIT", score, higher, halfMaxima[i]) // It copies the score where that is higher.
			double.apply(score, atLeast, threshold, work[i])
		}
		narrow(work, own[half])
		for i, maximum := range halfMaxima {
			double.apply(maximum, atLeast, threshold, work[i])
		}
		narrow(work, best[half])
	}
	for _, halves := range [][]vector{own, best} {
		hits, total := halves[0], halves[1]
		masker.pack(halves, hits)
		count(hits, valid)
		emit("FMOVS (%v), %s", counts, total.scalar())
		emit("VADD %v.S2, %v.S2, %v.S2", hits, total, total)
		emit("FMOVS.P %s, %d(%v)", total.scalar(), countBytes, counts)
	}
	repeatWhileBelow("gene", thresholds, end)

	double.store(maxima, running)
	emit("RET")
}

func sift() {
	r := begin("siftNEON", "",
		"scores []float32", "bounds []float32", "cutoffs *[32]float32", "counts []uint32", "valid uint32")
	scores, counts := r.start("scores"), r.start("counts")
	bounds, end := r.span("bounds", single)
	valid, masker := r.mask("valid"), r.newMasker()
	registers := lanes / single.width()
	own, cutoffs, work := r.vectors(registers), r.vectors(registers), r.vectors(registers)
	bound, between, sure, doubtful := r.vector(), r.vector(), r.vector(), r.vector()
	single.load(r.word("cutoffs"), cutoffs)

	label("gene")
	single.load(scores, own)
	for _, mask := range []vector{between, sure} { // The low bound comes first.
		single.broadcast(bounds, bound)
		masker.reaching(own, slices.Repeat([]vector{bound}, registers), work, mask)
	}
	masker.reaching(own, cutoffs, work, doubtful)
	bytewise("VEOR", between, sure, between)
	bytewise("VORR", doubtful, between, doubtful)
	bytewise("VAND", doubtful, valid, doubtful)
	count(sure, valid)
	emit("FMOVS.P %s, %d(%v)", sure.scalar(), countBytes, counts)
	emit("FMOVS.P %s, %d(%v)", doubtful.scalar(), countBytes, counts)
	repeatWhileBelow("gene", bounds, end)
	emit("RET")
}

func find() {
	r := begin("findNEON", "int", "hits []uint64", "scores []float32", "cutoffs *[32]float32")
	scores, end := r.span("scores", single)
	hits, masker := r.newHitList(), r.newMasker()
	own, cutoffs, mask := r.vectors(lanes/single.width()), r.vectors(lanes/single.width()), r.vector()
	single.load(r.word("cutoffs"), cutoffs)

	label("gene")
	single.load(scores, own)
	masker.reaching(own, cutoffs, own, mask)
	hits.add(mask)
	repeatWhileBelow("gene", scores, end)
	r.leaveWith(hits.found)
}

// A hitList fills the parameter "hits", a gene at a time.
type hitList struct{ start, found, gene, hit general }

func (r *routine) newHitList() hitList {
	return hitList{start: r.start("hits"), found: r.constant(0), gene: r.constant(0), hit: r.general()}
}

// add writes a hit for the next gene, and keeps it only if its mask is not empty. So it has no branch to mispredict.
func (l hitList) add(mask vector) {
	emit("VMOV %v.S[0], %v", mask, l.hit)
	emit("CMP $0, %v", l.hit)
	emit("ORR %v<<32, %v", l.gene, l.hit)
	emit("MOVD %v, (%v)(%v<<3)", l.hit, l.start, l.found)
	emit("CINC NE, %v, %v", l.found, l.found)
	emit("ADD $1, %v", l.gene)
}

// A masker turns comparisons into a bit for each lane, for which NEON has no instruction.
type masker struct {
	placeValues vector // The bytes 1, 2, 4, …, 128, twice.
}

func (r *routine) newMasker() masker {
	eight, placeValues := r.general(), r.vector()
	emit("MOVD $0x8040201008040201, %v", eight)
	emit("VDUP %v, %v.D2", eight, placeValues)
	return masker{placeValues}
}

// reaching sets the low 32 bits of mask to the lanes whose single is at least its threshold. It overwrites work.
func (m masker) reaching(values, thresholds, work []vector, mask vector) {
	for i, value := range values {
		single.apply(value, atLeast, thresholds[i], work[i])
	}
	middle := len(work) / 2
	narrow(work[:middle], work[0])
	narrow(work[middle:], work[middle])
	m.pack([]vector{work[0], work[middle]}, mask)
}

// narrow turns the comparisons of 16 lanes into a byte for each, by dropping every other byte until they fit in one
// register. It overwrites them.
func narrow(compared []vector, result vector) {
	for ; len(compared) > 2; compared = compared[:len(compared)/2] {
		for i := range len(compared) / 2 {
			bytewise("VUZP1", compared[2*i], compared[2*i+1], compared[i])
		}
	}
	bytewise("VUZP1", compared[0], compared[1], result)
}

// pack turns two registers from narrow into the low 32 bits of mask. Each byte keeps its place value, and three
// additions of neighbours gather eight bytes into one.
func (m masker) pack(halves []vector, mask vector) {
	for _, half := range halves {
		bytewise("VAND", half, m.placeValues, half)
	}
	bytewise("VADDP", halves[0], halves[1], mask)
	bytewise("VADDP", mask, mask, mask)
	bytewise("VADDP", mask, mask, mask)
}

// count replaces a mask by the number of its lanes that are valid.
func count(mask, valid vector) {
	bytewise("VAND", mask, valid, mask)
	emit("VCNT %v.B8, %v.B8", mask, mask)
	emit("VUADDLV %v.B8, %v", mask, mask)
}
