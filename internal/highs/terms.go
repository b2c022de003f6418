package highs

// Sum returns the value of some terms at a point.
func Sum(terms []Term, x []float64) (sum float64) {
	for _, t := range terms {
		sum += t.Coefficient * x[t.Var]
	}
	return sum
}

// Scaled returns a copy of some terms, times a factor.
func Scaled(by float64, terms []Term) []Term {
	scaled := make([]Term, len(terms))
	for i, t := range terms {
		scaled[i] = Term{t.Var, by * t.Coefficient}
	}
	return scaled
}
