// Package formula reads the two small languages of a design: model formulas as R users write them (Wilkinson and
// Rogers 1973; Chambers and Hastie 1992), and linear contrasts. It knows nothing of files.
//
//	formula  = "~" sum, in which 0, 1 and "- 1" set the intercept
//	sum      = crossing { "+" crossing }
//	crossing = product { "*" product }
//	product  = operand { ":" operand }
//	operand  = column | "factor(" column ")" | "ns(" column "," ["df" "="] number ")" | "(" sum ")"
package formula

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A Formula is a model's terms, in R's order: the main effects, then the interactions of two variables, and so on.
type Formula struct {
	Intercept bool
	Variables []Variable // By first appearance.
	Terms     []Term
}

// A Variable is a column of the sample sheet, as the formula uses it.
type Variable struct {
	Column   string
	Label    string // As it stands in the names of coefficients: "age", "factor(batch)", "ns(age, df = 3)".
	AsFactor bool
	SplineDF int // It is 0 unless the variable is a natural spline.
}

// A Term is a main effect or an interaction. It holds indices of Variables, in ascending order.
type Term []int

// Contains reports whether the term has every variable of another.
func (t Term) Contains(other Term) bool {
	return !slices.ContainsFunc(other, func(variable int) bool { return !slices.Contains(t, variable) })
}

const (
	vocabulary   = "a formula may hold columns, +, *, :, parentheses, 0 +, - 1, factor(COLUMN) and ns(COLUMN, DF)"
	mostSplineDF = 50
)

var (
	plainName    = regexp.MustCompile(`^(\pL|\.[\pL._])[\pL\pN\pM._]*`)
	wholeNumber  = regexp.MustCompile(`^[0-9]+`)
	zeroOrOne    = regexp.MustCompile(`^[01]\s*([+-]|$)`)
	errManyTerms = fmt.Errorf("it has more than %d terms, which is the limit", MostTerms)
)

// Parse reads a formula such as "~ batch + genotype * treatment".
func Parse(text string) (*Formula, error) {
	scanner, err := newScanner(text)
	if err != nil {
		return nil, err
	}
	if !scanner.take("~") {
		return nil, errors.New("it must start with ~, as in '~ batch + treatment'; " +
			"nothing stands before that, since each gene in turn is the response")
	}
	p := &parser{scanner: scanner, formula: &Formula{Intercept: true}}
	if err := p.readAll(); err != nil {
		return nil, err
	}
	formula := p.formula
	if len(formula.Terms) == 0 {
		return nil, errors.New("it names no column; to test the mean itself, use --one-sample")
	}
	slices.SortStableFunc(formula.Terms, func(a, b Term) int { return len(a) - len(b) })
	return formula, nil
}

type parser struct {
	scanner *scanner
	formula *Formula
}

// readAll reads the outermost sum, which alone may speak of the intercept.
func (p *parser) readAll() error {
	s := p.scanner
	subtracts := s.take("-")
	for {
		if err := p.readSummand(subtracts); err != nil {
			return err
		}
		if s.rest == "" {
			return nil
		}
		subtracts = s.take("-")
		if !subtracts && !s.take("+") {
			return s.fail("%s; a column with an odd name goes in backquotes", vocabulary)
		}
	}
}

func (p *parser) readSummand(subtracts bool) error {
	s := p.scanner
	isIntercept := zeroOrOne.MatchString(s.rest)
	switch {
	case subtracts && isIntercept && s.take("1"):
		p.formula.Intercept = false
	case subtracts:
		return s.fail("only the intercept can be subtracted, as - 1; write the terms that you want, " +
			"and put a column whose name has a hyphen in backquotes")
	case isIntercept:
		p.formula.Intercept = s.takeMatch(wholeNumber) == "1"
	default:
		terms, err := p.readCrossing()
		if err != nil {
			return err
		}
		p.formula.Terms, err = union(p.formula.Terms, terms)
		return err
	}
	return nil
}

// readChain reads operands with a symbol between them, and joins their terms from the left.
func (p *parser) readChain(
	symbol string, read func() ([]Term, error), join func(left, right []Term) ([]Term, error),
) ([]Term, error) {
	terms, err := read()
	for err == nil && p.scanner.take(symbol) {
		var next []Term
		next, err = read()
		if err == nil {
			terms, err = join(terms, next)
		}
	}
	return terms, err
}

func (p *parser) readSum() ([]Term, error)      { return p.readChain("+", p.readCrossing, union) }
func (p *parser) readCrossing() ([]Term, error) { return p.readChain("*", p.readProduct, cross) }
func (p *parser) readProduct() ([]Term, error)  { return p.readChain(":", p.readOperand, interact) }

func (p *parser) readOperand() ([]Term, error) {
	s := p.scanner
	if s.take("(") {
		if err := s.enter(); err != nil {
			return nil, err
		}
		terms, err := p.readSum()
		if err == nil && s.sees("|") {
			err = s.fail("give a random effect with --random COLUMN")
		}
		return terms, cmp.Or(err, s.leave("+, *, :"))
	}
	variable, err := p.readVariable()
	if err != nil {
		return nil, err
	}
	if !slices.Contains(p.formula.Variables, variable) {
		p.formula.Variables = append(p.formula.Variables, variable)
	}
	return []Term{{slices.Index(p.formula.Variables, variable)}}, nil
}

func (p *parser) readVariable() (Variable, error) {
	s := p.scanner
	start := *s
	variable, err := p.readColumn()
	if err != nil || !s.take("(") {
		return variable, err
	}
	function := variable.Column
	if function != "factor" && function != "ns" {
		return variable, start.fail("the only functions are factor() and ns(); " +
			"for any other, add a column with its values to the sheet")
	}
	variable, err = p.readColumn()
	if err != nil {
		return variable, err
	}
	if function == "ns" {
		return p.readSplineDF(variable)
	}
	if !s.take(")") {
		return variable, s.fail("factor() takes one column and nothing else")
	}
	return Variable{Column: variable.Column, Label: "factor(" + variable.Label + ")", AsFactor: true}, nil
}

// readSplineDF reads what follows the column in ns(age, 3) or ns(age, df = 3).
func (p *parser) readSplineDF(variable Variable) (Variable, error) {
	s := p.scanner
	hasComma := s.take(",")
	label := "ns(%s, %d)"
	wellNamed := true
	if s.take("df") {
		label = "ns(%s, df = %d)"
		wellNamed = s.take("=")
	}
	df, err := strconv.Atoi(s.takeMatch(wholeNumber))
	inRange := err == nil && df >= 1 && df <= mostSplineDF
	if !hasComma || !wellNamed || !inRange || !s.take(")") {
		return variable, s.fail("ns() takes a column and from 1 to %d degrees of freedom, as in ns(age, 3)", mostSplineDF)
	}
	return Variable{Column: variable.Column, Label: fmt.Sprintf(label, variable.Label, df), SplineDF: df}, nil
}

func (p *parser) readColumn() (Variable, error) {
	s := p.scanner
	if s.sees("`") {
		name, err := s.takeBackquoted()
		return Variable{Column: name, Label: Spell(name)}, err
	}
	name := s.takeMatch(plainName)
	switch {
	case name != "":
		return Variable{Column: name, Label: name}, nil
	case s.nesting > 0 && strings.Contains(s.rest, "|"):
		return Variable{}, s.fail("give a random effect with --random COLUMN")
	}
	return Variable{}, s.fail("expected a column; %s", vocabulary)
}

// Spell returns a column's name as a formula must have it: in backquotes, unless it is a plain word.
func Spell(name string) string {
	if plainName.FindString(name) == name {
		return name
	}
	return "`" + name + "`"
}

// union is a + b: the terms of both, each once.
func union(left, right []Term) ([]Term, error) {
	terms := slices.Clone(left)
	for _, term := range right {
		if !slices.ContainsFunc(terms, func(other Term) bool { return slices.Equal(term, other) }) {
			terms = append(terms, term)
		}
		if len(terms) > MostTerms {
			return nil, errManyTerms
		}
	}
	return terms, nil
}

// interact is a:b, each term of the one with each of the other.
func interact(left, right []Term) ([]Term, error) {
	if len(left)*len(right) > MostColumns {
		return nil, errManyTerms
	}
	var products []Term
	for _, a := range left {
		for _, b := range right {
			product := slices.Concat(a, b)
			slices.Sort(product)
			products = append(products, slices.Compact(product))
		}
	}
	return union(nil, products)
}

// cross is a*b, which is a + b + a:b.
func cross(left, right []Term) ([]Term, error) {
	products, err := interact(left, right)
	if err != nil {
		return nil, err
	}
	return union(left, slices.Concat(right, products))
}
