package maxt

import (
	"math"
	"sync"
)

func normalDensity(z float64) float64 { return math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) }

// normalBelow returns P(Z < z).
func normalBelow(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// A belowTable holds P(Z < z) from −tableEnd to tableEnd. Straight lines between its entries are good to 1e-6.
type belowTable [2*tableEnd*tablePerUnit + 2]float64

const (
	tableEnd     = 6
	tablePerUnit = 256
)

var normalTable = sync.OnceValue(func() *belowTable {
	var table belowTable
	for i := range table {
		table[i] = normalBelow(float64(i)/tablePerUnit - tableEnd)
	}
	return &table
})

func (t *belowTable) below(z float64) float64 {
	switch {
	case !(z > -tableEnd):
		return 0
	case z >= tableEnd:
		return 1
	}
	place := (z + tableEnd) * tablePerUnit
	i := int(place)
	return t[i] + (place-float64(i))*(t[i+1]-t[i])
}
