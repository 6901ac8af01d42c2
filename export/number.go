package export

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

const (
	significant = 10
	reach       = 290 // The decimal exponents that the fast path covers.
)

// scales[e+reach] brings a number whose decimal exponent is e to ten digits before the point.
var scales = func() (s [2*reach + 2]float64) {
	for i := range s {
		s[i] = math.Pow10(significant - 1 - (i - reach))
	}
	return s
}()

// appendRounded appends v as %.10g does, give or take 1 in the last digit at a
// tie. Formatting is most of a run's time, and this takes a third of strconv's.
func appendRounded(dst []byte, v float64) []byte {
	size := math.Abs(v)
	switch {
	case v == 0:
		return append(dst, '0')
	case math.IsInf(v, 1):
		return append(dst, "Inf"...)
	case !(size > 1e-289 && size < 1e289):
		return strconv.AppendFloat(dst, v, 'g', significant, 64)
	case v < 0:
		dst = append(dst, '-')
	}
	// 78913/2^18 is log10(2). The estimate is the decimal exponent, or one less.
	exponent := (int(math.Float64bits(size)>>52) - 1023) * 78913 >> 18
	n := int64(float64(size*scales[exponent+reach]) + 0.5)
	if n >= 1e10 {
		exponent++
		n = int64(float64(size*scales[exponent+reach]) + 0.5)
	}
	// The digits, with room before them for "0.000" and after them for a shift.
	var text [32]byte
	const first = 8
	head, tail := uint64(n)/1e8, eightDigits(uint64(n)%1e8)
	binary.LittleEndian.PutUint64(text[:], 0x3030303030303030)
	text[first], text[first+1] = byte('0'+head/10), byte('0'+head%10)
	binary.LittleEndian.PutUint64(text[first+2:], tail|0x3030303030303030)
	end := first + significant - bits.LeadingZeros64(tail)/8
	if end == first+2 && head%10 == 0 {
		end--
	}
	whole := 1 // Digits before the point.
	switch {
	case exponent >= -4 && exponent < 0:
		text[first+exponent] = '.'
		return append(dst, text[first+exponent-1:end]...)
	case exponent >= 0 && exponent < significant:
		whole, exponent = exponent+1, 0
	}
	if end > first+whole {
		*(*[12]byte)(text[first+whole+1:]) = *(*[12]byte)(text[first+whole:])
		text[first+whole] = '.'
		end++
	}
	dst = append(dst, text[first:max(end, first+whole)]...)
	if exponent == 0 {
		return dst
	}
	sign := byte('+')
	if exponent < 0 {
		sign, exponent = '-', -exponent
	}
	dst = append(dst, 'e', sign)
	if exponent >= 100 {
		dst = append(dst, byte('0'+exponent/100))
	}
	return append(dst, byte('0'+exponent/10%10), byte('0'+exponent%10))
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
