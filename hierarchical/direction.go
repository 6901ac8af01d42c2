package hierarchical

// A Direction is the call on one contrast.
type Direction int8

// The directions.
const (
	Down Direction = -1
	None Direction = 0
	Up   Direction = 1
)

// DirectionOf returns the direction of a statistic: None for 0 and NaN.
func DirectionOf(sign float64) Direction {
	switch {
	case sign > 0:
		return Up
	case sign < 0:
		return Down
	}
	return None
}

// String returns "down", "none" or "up".
func (d Direction) String() string {
	switch {
	case d > None:
		return "up"
	case d < None:
		return "down"
	}
	return "none"
}
