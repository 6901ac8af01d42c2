package ingest

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// Most of the time of reading text goes to its numbers. This file has the quick ways to read the plain ones, which give
// exactly what notation.parse would. They take eight bytes at once as a word, with the first byte lowest.

// powersOfTen are all exact in a float64.
var powersOfTen = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
}

// scan reads a plain decimal, such as -12.5, from the start of text. It returns the length read, or 0
// if the number is left to parse. The value is digits / 10^decimals. Both are exact in a float64,
// so the quotient is correctly rounded (Clinger 1990). More digits, or an exponent, are left to scanLong.
func (n notation) scan(text []byte) (value float64, length int) {
	const mostDigits, largestExact = 19, 1 << 53 // More digits could overflow.
	signLength := 0
	if len(text) > 0 && text[0] == '-' {
		signLength = 1
	}
	digits, length := scanDigits(text, signLength, 0)
	digitCount := length - signLength
	decimals := 0
	if length < len(text) && text[length] == n.decimalMark {
		start := length + 1
		digits, length = scanDigits(text, start, digits)
		decimals = length - start
		digitCount += decimals
	}
	hasExponent := length < len(text) && text[length]|0x20 == 'e' // In either case.
	switch {
	case digitCount == 0:
		return 0, 0
	case digitCount > mostDigits, digits > largestExact, hasExponent:
		return scanLong(text, length)
	}
	value = float64(int64(digits)) / powersOfTen[decimals]
	signBit := uint64(signLength) << 63 // Set without a branch, since signs are unpredictable.
	return math.Float64frombits(math.Float64bits(value) | signBit), length
}

// scanLong is scan for a number whose digits end at the offset, and that an exponent may follow.
func scanLong(text []byte, offset int) (value float64, length int) {
	length = offset
	if length < len(text) && text[length]|0x20 == 'e' {
		length++
		if length < len(text) && (text[length] == '-' || text[length] == '+') {
			length++
		}
		_, length = scanDigits(text, length, 0)
	}
	value, err := strconv.ParseFloat(string(text[:length]), 64)
	if err != nil { // As for a decimal comma.
		return 0, 0
	}
	return value, length
}

var wholePowersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// valueOfDigits returns the number whose eight digits are the bytes of word.
// Each step joins neighbours: digits into pairs, pairs into fours, and those into one.
func valueOfDigits(word uint64) uint64 {
	pairs := word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	fours := pairs * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return fours * (10000<<32 + 1) >> 32
}

// scanDigits appends the digits of text, from the offset on, to a number. It returns where they end too.
func scanDigits(text []byte, offset int, number uint64) (longer uint64, end int) {
	for offset+8 <= len(text) {
		word := wordAt(text, offset)
		count := leadingDigits(word)
		number = number*wholePowersOfTen[count] + valueOfDigits(word<<uint(64-8*count))
		offset += count
		if count < 8 {
			return number, offset
		}
	}
	for ; offset < len(text) && text[offset]-'0' <= 9; offset++ { // A byte below '0' wraps round.
		number = number*10 + uint64(text[offset]-'0')
	}
	return number, offset
}

// wordAt returns the eight bytes from an offset on, in which each digit has become its value.
func wordAt(text []byte, offset int) uint64 {
	return binary.LittleEndian.Uint64(text[offset:offset+8]) ^ '0'*eachByte
}

const eachByte = 0x0101010101010101

// leadingDigits counts the digits with which a word starts. Adding 118 sets the top bit of any byte above 9.
func leadingDigits(word uint64) int {
	notDigits := (word + 118*eachByte | word) & (0x80 * eachByte)
	return bits.TrailingZeros64(notDigits) >> 3
}

// bytesBefore counts the bytes of a word before the first that equals its partner in another.
func bytesBefore(word, other uint64) int {
	differences := word ^ other
	zeros := (differences - eachByte) &^ differences & (0x80 * eachByte)
	return bits.TrailingZeros64(zeros) >> 3
}

// scanShort is scan for a run of fields that have up to eight digits and a delimiter. It stores each at its
// destination, until one is of another kind or near the end of text. It returns how many it read, and what is left.
func (n notation) scanShort(text []byte, end byte, run []destination, numbers []float64) (int, []byte) {
	const longest = 16                       // No more bytes of a field are looked at.
	delimiters := uint64(end^'0') * eachByte // As wordAt gives them.
	start := 0
	for field, to := range run {
		if to.number < 0 || to.text >= 0 || start+longest > len(text) {
			return field, text[start:]
		}
		// The next field's start is found apart from the digits, so that the processor need not wait for those.
		width := bytesBefore(wordAt(text, start), delimiters)
		if width == 8 {
			width += bytesBefore(wordAt(text, start+8), delimiters)
		}
		signLength := 0
		if text[start] == '-' {
			signLength = 1
		}
		unsigned := text[start+signLength:][:longest-1]
		word := wordAt(unsigned, 0)
		whole := leadingDigits(word)
		digits, length := whole, whole
		if unsigned[whole] == n.decimalMark { // The decimals move up, into its place.
			decimals := ^uint64(0) << (8 * uint(whole))
			word = word&^decimals | wordAt(unsigned, 1)&decimals
			digits = leadingDigits(word)
			length = digits + 1
		}
		if digits == 0 || signLength+length != width {
			return field, text[start:]
		}
		value := float64(int64(valueOfDigits(word<<(uint(64-8*digits)&63)))) / powersOfTen[digits-whole]
		numbers[to.number] = math.Float64frombits(math.Float64bits(value) | uint64(signLength)<<63)
		start += width + 1
	}
	return len(run), text[start:]
}
