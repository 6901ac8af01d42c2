package formula

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A Vocabulary is what a contrast may name.
type Vocabulary struct {
	Kind    string // "level", "cell" or "coefficient".
	Names   []string
	Aliases []string // It is nil, or has a second spelling of each name. A name goes before an alias.
}

// Weights reads a linear expression, such as "(fibroid + sarcoma)/2 - myometrium", and returns each name's weight.
// They are finite, and not all 0.
//
//	sum     = product { ("+" | "-") product }
//	product = operand { ("*" | "/") operand }
//	operand = ["+" | "-"] (number | name | "`" name "`" | "(" sum ")")
//
// A name may hold any character. It needs backquotes only if it is a number, or if the text could be read in two ways,
// as "A-B" can when A, B and A-B are all names.
func (v Vocabulary) Weights(expression string) ([]float64, error) {
	scanner, err := newScanner(expression)
	if err != nil {
		return nil, err
	}
	reader := &contrastReader{scanner: scanner, known: v}
	sum, err := reader.readSum()
	switch {
	case err != nil:
		return nil, err
	case scanner.rest != "":
		return nil, scanner.fail("expected +, -, * or /")
	case sum.isNumber():
		return nil, errors.New("it names no " + v.Kind + "; " + reader.numbersAdvice())
	case !finite(floats.Norm(sum.weights, 1)):
		return nil, errors.New("its weights are too large")
	case floats.Norm(sum.weights, 1) == 0:
		return nil, errors.New("it comes to 0 whatever the data, so there is nothing to test")
	}
	return sum.weights, nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// A quantity is a number, or else a weighted sum of the names.
type quantity struct {
	number  float64
	weights []float64
}

func (q quantity) isNumber() bool { return q.weights == nil }

func (q quantity) times(factor float64) quantity {
	floats.Scale(factor, q.weights)
	return quantity{q.number * factor, q.weights}
}

type contrastReader struct {
	scanner *scanner
	known   Vocabulary
}

func (r *contrastReader) numbersAdvice() string {
	return "a " + r.known.Kind + " whose name is a number goes in backquotes, as in `24` - `0`"
}

func (r *contrastReader) readSum() (quantity, error) {
	s := r.scanner
	sum, err := r.readProduct()
	for err == nil && (s.sees("+") || s.sees("-")) {
		start := *s
		sign := r.readSign()
		var next quantity
		next, err = r.readProduct()
		switch {
		case err != nil:
		case sum.isNumber() != next.isNumber():
			err = start.fail("a contrast cannot add or subtract a number; to test for a least change use --lfc, and %s",
				r.numbersAdvice())
		case sum.isNumber():
			sum.number += sign * next.number
		default:
			addWeights(sum.weights, next.times(sign).weights)
		}
	}
	return sum, err
}

// addWeights adds more to sum. What cancels but for rounding error, as in 0.1 + 0.2 − 0.3, becomes 0.
func addWeights(sum, more []float64) {
	for i, weight := range more {
		sum[i] += weight
		if finite(weight) && math.Abs(sum[i]) <= 1e-12*math.Abs(weight) {
			sum[i] = 0
		}
	}
}

func (r *contrastReader) readSign() float64 {
	if r.scanner.take("-") {
		return -1
	}
	r.scanner.take("+")
	return 1
}

func (r *contrastReader) readProduct() (quantity, error) {
	s := r.scanner
	product, err := r.readOperand()
	for err == nil && (s.sees("*") || s.sees("/")) {
		start := *s
		divides := s.sees("/")
		s.advance(1)
		var next quantity
		next, err = r.readOperand()
		switch {
		case err != nil:
		case !next.isNumber() && (divides || !product.isNumber()):
			err = start.fail("a contrast is linear, so it can multiply and divide only by numbers; " +
				"on a log scale a ratio is a difference")
		case divides && next.number == 0:
			err = start.fail("it divides by 0")
		case divides:
			product = product.times(1 / next.number)
		case next.isNumber():
			product = product.times(next.number)
		default:
			product = next.times(product.number)
		}
	}
	return product, err
}

func (r *contrastReader) readOperand() (quantity, error) {
	sign := 1.0
	if len(r.namesAhead()) == 0 { // A name may start with a sign, as the genotype -/- does.
		sign = r.readSign()
	} else if r.scanner.sees("-") && r.alsoReadsAsNegative() {
		return quantity{}, r.scanner.fail("the minus could be a sign or part of a name; put the name in backquotes")
	}
	operand, err := r.readUnsigned()
	return operand.times(sign), err
}

// alsoReadsAsNegative reports whether a name follows the minus that comes next.
func (r *contrastReader) alsoReadsAsNegative() bool {
	afterSign := *r.scanner
	afterSign.advance(1)
	return len((&contrastReader{&afterSign, r.known}).namesAhead()) > 0
}

var (
	numberPattern = regexp.MustCompile(`^([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?`)
	// A word runs up to the next operator, and may hold parentheses of its own, as factor(batch)2 does.
	wordPattern = regexp.MustCompile(`^[^-+*/()]([^-+*/()]|\([^()]*\))*`)
)

func (r *contrastReader) readUnsigned() (quantity, error) {
	s := r.scanner
	number, ahead := numberPattern.FindString(s.rest), r.namesAhead()
	switch {
	case len(ahead) > 1:
		return quantity{}, s.fail("this could start with any of %s; put the one that you mean in backquotes",
			words.List(ahead))
	case len(ahead) == 1:
		s.advance(len(ahead[0]))
		return r.named(ahead[0])
	case number != "" && endsOperand(s.rest[len(number):]):
		value, err := strconv.ParseFloat(number, 64)
		if err != nil {
			return quantity{}, s.fail("the number is too large")
		}
		s.advance(len(number))
		return quantity{number: value}, nil
	case s.sees("`"):
		name, err := s.takeBackquoted()
		if err != nil {
			return quantity{}, err
		}
		if !endsOperand(s.rest) { // As in `cell type`luminal.
			name = "`" + name + "`" + strings.TrimSpace(s.takeMatch(wordPattern))
		}
		return r.named(name)
	case s.take("("):
		if err := s.enter(); err != nil {
			return quantity{}, err
		}
		sum, err := r.readSum()
		return sum, cmp.Or(err, s.leave("+, -, *, /"))
	}
	word := s.takeMatch(wordPattern)
	if word == "" {
		return quantity{}, s.fail("expected a %s or a number", r.known.Kind)
	}
	return r.named(strings.TrimSpace(word))
}

// namesAhead returns the names and aliases that could be the next operand. One that is a number is none of them.
func (r *contrastReader) namesAhead() []string {
	var ahead []string
	for _, spellings := range [][]string{r.known.Names, r.known.Aliases} {
		for _, name := range spellings {
			after, starts := strings.CutPrefix(r.scanner.rest, name)
			if starts && endsOperand(after) && !isNumber(name) && !slices.Contains(ahead, name) {
				ahead = append(ahead, name)
			}
		}
	}
	return ahead
}

func isNumber(name string) bool {
	unsigned := strings.TrimPrefix(name, "-")
	return numberPattern.FindString(unsigned) == unsigned
}

// endsOperand reports whether an operand may come before this text.
func endsOperand(after string) bool {
	after = trimStart(after)
	return after == "" || strings.ContainsRune("+-*/)", rune(after[0]))
}

// named returns the weights of one name.
func (r *contrastReader) named(name string) (quantity, error) {
	known := r.known
	index, err := names.FindLevel(known.Kind, name, known.Names)
	isAlias := !slices.Contains(known.Names, name) && slices.Contains(known.Aliases, name)
	if isAlias {
		index, err = names.FindLevel(known.Kind, name, known.Aliases)
	}
	if err != nil {
		return quantity{}, err
	}
	weights := make([]float64, len(known.Names))
	weights[index] = 1
	return quantity{weights: weights}, nil
}
