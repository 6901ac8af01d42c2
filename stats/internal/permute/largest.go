package permute

import (
	"math"
	"slices"
)

// Largest keeps the k largest values that it is shown, as a heap with the smallest on top.
type Largest []float64

// NewLargest returns an empty Largest.
func NewLargest(k int) Largest { return slices.Repeat(Largest{math.Inf(-1)}, k) }

// Kth returns the k-th largest value so far, or −Inf if there were fewer.
func (h Largest) Kth() float64 { return h[0] }

// Add shows it a value.
func (h Largest) Add(v float64) {
	if !(v > h[0]) {
		return
	}
	at := 0
	for child := 1; child < len(h); child = 2*at + 1 {
		if child+1 < len(h) && h[child+1] < h[child] {
			child++
		}
		if h[child] >= v {
			break
		}
		h[at], at = h[child], child
	}
	h[at] = v
}
