package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	asm "github.com/mmcloughlin/avo/build"
)

// extremes runs through the pairs once for each group of lanes whose extremes fit in registers.
func (s instructionSet) extremes() {
	asm.TEXT("extremes"+s.name, attr.NOSPLIT, "func(highest, lowest *[32]float64, "+
		"pairs []struct{ Shear, First, Second float64 }, x *[32]float64, ys []float64)")
	asm.Pragma("noescape")
	highestAt := s.lanesAt(double, asm.Load(asm.Param("highest"), asm.GP64()))
	lowestAt := s.lanesAt(double, asm.Load(asm.Param("lowest"), asm.GP64()))
	xAt, end := s.lanesAt(double, asm.Load(asm.Param("x"), asm.GP64())), double.end("ys")

	for from := 0; from < len(xAt); from += s.columns {
		pairs, ys := start("pairs"), start("ys")
		x, highest, lowest := s.load(xAt[from:][:s.columns]), s.zeros(s.columns), s.zeros(s.columns)
		label := fmt.Sprint("pair", from)
		asm.Label(label)
		weights := s.vectors(3)
		for i, weight := range weights {
			double.broadcast(double.at(pairs, i), weight)
		}
		for i, sheared := range s.load(s.lanesAt(double, ys)[from:][:s.columns]) {
			double.addProductTo(weights[0], x[i], sheared)
			for _, weight := range weights[1:] {
				form := s.vector()
				double.multiply(weight, sheared, form)
				asm.VMAXPD(form, highest[i], highest[i])
				asm.VMINPD(form, lowest[i], lowest[i])
			}
		}
		double.advance(pairs, len(weights))
		double.advance(ys, lanes)
		repeatWhileBelow(label, ys, end)

		for i := range s.columns {
			asm.VMOVUPD(highest[i], highestAt[from+i])
			asm.VMOVUPD(lowest[i], lowestAt[from+i])
		}
	}
	leave()
}
