package export

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// Formatting numbers is the largest part of a run, so this file does it several times faster than strconv. It treats
// eight characters as one 64-bit word, the first in the lowest byte, and avoids branches that depend on the number.

const (
	significant = 10
	reach       = 290 // The decimal exponents that need no help from strconv.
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

// A slot holds the text of one number.
type slot struct {
	text   [31]byte
	length uint8
}

func (s *slot) set(text []byte) { s.length = uint8(copy(s.text[:], text)) }

// A decimal is a number's size, rounded to ten digits: digits·10^(exponent−9). Extreme numbers and NaN have no digits.
type decimal struct {
	digits   uint64
	exponent int
}

// roundAll rounds each number.
func roundAll(decimals []decimal, numbers []float64) {
	decimals = decimals[:len(numbers)]
	for i, v := range numbers {
		size := math.Abs(v)
		if !(size > 1e-289 && size < 1e289) {
			decimals[i] = decimal{}
			continue
		}
		// 78913/2^18 is log10(2). The estimate is the decimal exponent, or one less.
		exponent := (int(math.Float64bits(size)>>52) - 1023) * 78913 >> 18
		// Positive numbers are in the order of their bits, so the difference is negative if the estimate is one less.
		exponent += int((math.Float64bits(powers[exponent+1+reach]) - 1 - math.Float64bits(size)) >> 63)
		digits := int64(float64(size*scales[exponent+reach]) + 0.5) // The conversion forbids a fused multiply-add.
		if digits >= 1e10 {
			digits, exponent = 1e9, exponent+1
		}
		decimals[i] = decimal{uint64(digits), exponent}
	}
}

// setRounded writes numbers as %.10g does, give or take 1 in the last digit at a tie, and NaN as NA.
// decimals is working space. In two short loops the processor works on several numbers at a time.
func setRounded(slots []slot, numbers []float64, decimals []decimal) {
	roundAll(decimals, numbers)
	for i, v := range numbers {
		s, d := &slots[i], decimals[i]
		switch {
		case d.digits == 0:
			s.setRare(v)
		case d.exponent >= lowestPlain && d.exponent <= highestPlain:
			s.setDigits(v, d.digits, &layouts[d.exponent-lowestPlain])
		case d.exponent > highestPlain && d.exponent < significant:
			s.setRare(v)
		default:
			s.setDigits(v, d.digits, &layouts[-lowestPlain])
			s.addExponent(d.exponent)
		}
	}
}

const missingText = "NA"

func (s *slot) setRare(v float64) {
	switch {
	case math.IsNaN(v):
		s.set([]byte(missingText))
	case v == 0:
		s.set([]byte("0"))
	case math.IsInf(v, 1):
		s.set([]byte("Inf"))
	default:
		s.set(strconv.AppendFloat(s.text[:0], v, 'g', significant, 64))
	}
}

// setDigits writes the sign of v and ten digits with their point, without the zeros that end a fraction.
func (s *slot) setDigits(v float64, digits uint64, l *layout) {
	const zeros = 0x3030303030303030
	s.text[0] = '-'
	start := int(math.Float64bits(v) >> 63) // A positive number overwrites the sign.

	firstFour, lastSix := uint32(digits/1e6), uint32(digits%1e6)
	firstEight := uint64(fourDigits[firstFour]) | uint64(fourDigits[lastSix/100])<<32
	lastTwo := uint64(fourDigits[lastSix%100] >> 16)
	used := (bits.Len64(firstEight) + 7) / 8
	if lastTwo != 0 {
		used = 8 + (bits.Len64(lastTwo)+7)/8
	}
	firstEight |= zeros

	shift := l.shift & 7 // It is under 8 already, but this tells the compiler.
	binary.LittleEndian.PutUint64(s.text[start+shift:], firstEight)
	binary.LittleEndian.PutUint64(s.text[start+shift+8:], lastTwo|zeros)
	binary.LittleEndian.PutUint64(s.text[start:], firstEight&l.stays|l.filler|firstEight<<(8*shift)&l.moved)
	length := used + shift
	if used <= l.whole {
		length = l.whole
	}
	s.length = uint8(start + length)
}

func (s *slot) addExponent(exponent int) {
	sign := byte('+')
	if exponent < 0 {
		sign, exponent = '-', -exponent
	}
	text := append(s.text[:s.length], 'e', sign)
	if exponent >= 100 {
		text = append(text, byte('0'+exponent/100))
	}
	text = append(text, byte('0'+exponent/10%10), byte('0'+exponent%10))
	s.length = uint8(len(text))
}

// fourDigits[n] has the four digits of n, one a byte.
var fourDigits = func() (table [10000]uint32) {
	for n := range uint32(len(table)) {
		table[n] = n/1000 | n/100%10<<8 | n/10%10<<16 | n%10<<24
	}
	return table
}()
