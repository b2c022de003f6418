package grid

import "math"

// Cost is dollars an hour, or in a study a period, as a function of power in per unit. At most one of
// its fields is set; the zero value costs nothing.
type Cost struct {
	// Polynomial holds the coefficients from the constant upward.
	Polynomial []float64
	// Knots are two or more corners in rising order of power. The first and
	// the last segment go on beyond them.
	Knots []Knot
}

// Knot is a corner of a piecewise linear cost.
type Knot struct {
	Power, Cost float64
}

// At returns the cost of power p.
func (c Cost) At(p float64) float64 {
	if len(c.Knots) > 0 {
		start, slope := c.segment(p)
		return start.Cost + slope*(p-start.Power)
	}
	sum := 0.0
	for i := len(c.Polynomial) - 1; i >= 0; i-- {
		sum = sum*p + c.Polynomial[i]
	}
	return sum
}

// Slope returns the marginal cost at p; at a knot, that of the segment below.
func (c Cost) Slope(p float64) float64 {
	if len(c.Knots) > 0 {
		_, slope := c.segment(p)
		return slope
	}
	sum := 0.0
	for i := len(c.Polynomial) - 1; i >= 1; i-- {
		sum = sum*p + float64(i)*c.Polynomial[i]
	}
	return sum
}

// Curvature returns the second derivative at p, which is 0 between knots.
func (c Cost) Curvature(p float64) float64 {
	sum := 0.0
	for i := len(c.Polynomial) - 1; i >= 2; i-- {
		sum = sum*p + float64(i*(i-1))*c.Polynomial[i]
	}
	return sum
}

func (c Cost) segment(p float64) (start Knot, slope float64) {
	i := 0
	for i+2 < len(c.Knots) && p > c.Knots[i+1].Power {
		i++
	}
	a, b := c.Knots[i], c.Knots[i+1]
	return a, (b.Cost - a.Cost) / (b.Power - a.Power)
}

// Scaled returns the cost whose dollars are so many times as much, at so many times the power.
func (c Cost) Scaled(dollars, power float64) (scaled Cost) {
	if dollars == 1 && power == 1 {
		return c
	}
	for degree, coefficient := range c.Polynomial {
		scaled.Polynomial = append(scaled.Polynomial, coefficient*dollars/math.Pow(power, float64(degree)))
	}
	for _, knot := range c.Knots {
		scaled.Knots = append(scaled.Knots, Knot{Power: power * knot.Power, Cost: dollars * knot.Cost})
	}
	return scaled
}

// Quadratic returns the a·p² + b·p + c that is nearest to the cost from low to high, in least
// squares, with a no less than 0.
func (c Cost) Quadratic(low, high float64) (a, b, constant float64) {
	if len(c.Knots) == 0 && len(c.Polynomial) <= 3 || high <= low {
		a = c.Curvature(low) / 2
		b = c.Slope(low) - 2*a*low
		return a, b, c.At(low) - (a*low+b)*low
	}
	// The sums are projections on the Legendre polynomials of x, which runs from -1 to 1.
	const samples = 200
	var level, slope, bend float64
	middle, half := (low+high)/2, (high-low)/2
	for i := range samples {
		x := (2*float64(i)+1)/samples - 1
		level += c.At(middle+half*x) / samples
	}
	for i := range samples {
		x := (2*float64(i)+1)/samples - 1
		rest := (c.At(middle+half*x) - level) / samples
		slope, bend = slope+3*x*rest, bend+5*(3*x*x-1)/2*rest
	}
	a = max(0, 1.5*bend/(half*half))
	b = slope/half - 2*a*middle
	return a, b, level - a*half*half/3 - (a*middle+b)*middle
}

// Corners returns those of the cost from low to high. A curve is cut into so many chords.
func (c Cost) Corners(low, high float64, chords int) []Knot {
	const sliver = 1e-9
	var inner []float64
	for _, knot := range c.Knots {
		inner = append(inner, knot.Power)
	}
	for i := 1; i < chords && len(c.Polynomial) > 2; i++ {
		inner = append(inner, low+(high-low)*float64(i)/float64(chords))
	}
	corners := []Knot{{low, c.At(low)}}
	for _, p := range append(inner, high) {
		p = min(p, high)
		if p > corners[len(corners)-1].Power+sliver {
			corners = append(corners, Knot{p, c.At(p)})
		}
	}
	return corners
}
