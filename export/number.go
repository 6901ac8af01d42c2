package export

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strconv"
)

// Formatting numbers is the largest part of a run, so this file does it several times faster than strconv. It treats
// eight characters as one 64-bit word, the first in the lowest byte, and avoids branches that depend on the number.

const (
	significant = 10
	reach       = 290 // The decimal exponents that appendRounded covers itself.
)

// powers[e+reach] is 10 to the power e, and scales[e+reach] brings a number with that decimal exponent to ten digits.
var powers, scales = func() (powers, scales [2*reach + 2]float64) {
	for i := range powers {
		powers[i] = math.Pow10(i - reach)
		scales[i] = math.Pow10(significant - 1 - (i - reach))
	}
	return powers, scales
}()

// A layout places the decimal point among the digits of a number with one decimal exponent.
type layout struct {
	whole  int    // The number of digits before the point. They keep their places.
	shift  int    // The other digits move right by so many places: past the point, or past "0.00".
	stays  uint64 // In the first eight characters: the bytes of the digits that keep their places,
	filler uint64 // the point and the zeros,
	moved  uint64 // and the bytes of the digits that moved.
}

// Numbers from 0.0001 to 9999999 have a layout.
const lowestPlain, highestPlain = -4, 6

var layouts = func() (layouts [highestPlain - lowestPlain + 1]layout) {
	firstBytes := func(count int) uint64 { return 1<<(8*count) - 1 }
	for exponent := lowestPlain; exponent <= highestPlain; exponent++ {
		l := &layouts[exponent-lowestPlain]
		if exponent < 0 {
			l.shift = 1 - exponent
			l.filler = binary.LittleEndian.Uint64([]byte("0.000000")) & firstBytes(l.shift)
		} else {
			l.whole, l.shift = exponent+1, 1
			l.filler = '.' << (8 * l.whole)
		}
		l.stays, l.moved = firstBytes(l.whole), ^firstBytes(l.whole+l.shift)
	}
	return layouts
}()

// appendRounded appends v as %.10g does, give or take 1 in the last digit at a tie.
func appendRounded(text []byte, v float64) []byte {
	size := math.Abs(v)
	if !(size > 1e-289 && size < 1e289) {
		return appendExtreme(text, v)
	}
	digits, exponent := roundToDigits(size)
	switch {
	case exponent >= lowestPlain && exponent <= highestPlain:
		return appendDigits(text, v, digits, &layouts[exponent-lowestPlain])
	case exponent > 0 && exponent < significant:
		return strconv.AppendFloat(text, v, 'g', significant, 64)
	default:
		return appendExponent(appendDigits(text, v, digits, &layouts[-lowestPlain]), exponent)
	}
}

func appendExtreme(text []byte, v float64) []byte {
	switch {
	case v == 0:
		return append(text, '0')
	case math.IsInf(v, 1):
		return append(text, "Inf"...)
	default:
		return strconv.AppendFloat(text, v, 'g', significant, 64)
	}
}

// roundToDigits returns a positive number's first ten digits, rounded, and its decimal exponent.
func roundToDigits(size float64) (digits uint64, exponent int) {
	// 78913/2^18 is log10(2). The estimate is the decimal exponent, or one less.
	exponent = (int(math.Float64bits(size)>>52) - 1023) * 78913 >> 18
	// Positive numbers are in the order of their bits, so the difference is negative if the estimate is one less.
	exponent += int((math.Float64bits(powers[exponent+1+reach]) - 1 - math.Float64bits(size)) >> 63)
	digits = uint64(int64(float64(size*scales[exponent+reach]) + 0.5)) // The conversion forbids a fused multiply-add.
	if digits >= 1e10 {
		return 1e9, exponent + 1
	}
	return digits, exponent
}

// appendDigits appends the sign of v and ten digits with their point, without the zeros that end a fraction.
func appendDigits(text []byte, v float64, digits uint64, l *layout) []byte {
	const room, zeros = 32, 0x3030303030303030
	text = slices.Grow(text, room)
	out := (*[room]byte)(text[len(text) : len(text)+room])
	out[0] = '-'
	start := int(math.Float64bits(v) >> 63) // A positive number overwrites the sign.

	firstEight, lastTwo := eightDigits(digits/100), digits%100
	tens := lastTwo * 103 >> 10
	lastTwo = tens | (lastTwo-10*tens)<<8
	used := (bits.Len64(firstEight) + 7) / 8
	if lastTwo != 0 {
		used = 8 + (bits.Len64(lastTwo)+7)/8
	}
	firstEight |= zeros

	shift := l.shift & 7 // It is under 8 already, but this tells the compiler.
	binary.LittleEndian.PutUint64(out[start+shift:], firstEight)
	binary.LittleEndian.PutUint64(out[start+shift+8:], lastTwo|zeros)
	binary.LittleEndian.PutUint64(out[start:], firstEight&l.stays|l.filler|firstEight<<(8*shift)&l.moved)
	length := used + shift
	if used <= l.whole {
		length = l.whole
	}
	return text[:len(text)+start+length]
}

func appendExponent(text []byte, exponent int) []byte {
	sign := byte('+')
	if exponent < 0 {
		sign, exponent = '-', -exponent
	}
	text = append(text, 'e', sign)
	if exponent >= 100 {
		text = append(text, byte('0'+exponent/100))
	}
	return append(text, byte('0'+exponent/10%10), byte('0'+exponent%10))
}

// eightDigits returns the digits of n < 1e8, one a byte, the first in the lowest.
// It divides by 10000, 100 and 10 in ever narrower lanes of one word.
func eightDigits(n uint64) uint64 {
	fours := n/10000 | n%10000<<32
	hundreds := fours * 10486 >> 20 & 0x7f_0000007f
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0xf_000f_000f_000f
	return tens | (twos-10*tens)<<8
}
