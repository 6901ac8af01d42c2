package main

import "slices"

// A column is one of a study's samples, with its row of the sheet.
type column struct {
	parts   []int   // The real samples that it is made of: their mean, or the sum of their counts.
	dose    float64 // From 0 to 1. In a study of groups, it is 0 in the group a and 1 in b.
	subject int
	stratum int
}

// A layout is a design, whatever its values.
type layout struct {
	columns     []column
	realSamples int
}

func (l *layout) newSample() int {
	l.realSamples++
	return l.realSamples - 1
}

// add adds a column of a new real sample, and of any others that it shares.
func (l *layout) add(col column, shared ...int) {
	col.parts = append(slices.Clone(shared), l.newSample())
	l.columns = append(l.columns, col)
}

// groups has unrelated samples. As pairs, they are matched by their places.
func groups(size int) (l layout) {
	for i := range 2 * size {
		l.add(column{dose: float64(i / size), subject: i % size})
	}
	return l
}

// unequalGroups has three times as many samples in the first, and strata that mean nothing.
func unequalGroups(size int) (l layout) {
	for i := range 4 * size {
		l.add(column{dose: float64(i / (3 * size)), stratum: i % 2})
	}
	return l
}

// strata has both groups in each of two strata.
func strata(size int) (l layout) {
	for i := range 4 * size {
		l.add(column{dose: float64(i % 2), stratum: i / (2 * size)})
	}
	return l
}

// twins has subjects with a sample in each group, which share half of their variance.
func twins(size int) (l layout) {
	for subject := range size {
		shared := l.newSample()
		l.add(column{dose: 0, subject: subject}, shared)
		l.add(column{dose: 1, subject: subject}, shared)
	}
	return l
}

// nested has subjects with two such samples in one group.
func nested(size int) (l layout) {
	for subject := range 2 * size {
		shared := l.newSample()
		for range 2 {
			l.add(column{dose: float64(subject / size), subject: subject}, shared)
		}
	}
	return l
}

// lanes has subjects with two columns in the group b, and one in a.
func lanes(size int) (l layout) {
	for subject := range 2 * size {
		for range 1 + subject/size {
			l.add(column{dose: float64(subject / size), subject: subject})
		}
	}
	return l
}

// doses returns the layout of evenly spaced doses, of which the last is so many times further out.
func doses(further float64) func(size int) layout {
	return func(size int) (l layout) {
		last := float64(2*size - 1)
		for i := range 2*size - 1 {
			l.add(column{dose: float64(i) / (further * last)})
		}
		l.add(column{dose: 1})
		return l
	}
}
