// Package cut defines what a slave tells the master about the network.
package cut

import "gonum.org/v1/gonum/floats"

// Kind is the requirement that a cut stands for.
type Kind int

// The kinds of cut, from the most to the least binding.
const (
	// Intact bounds the cost of fictitious power in the intact grid.
	Intact Kind = iota
	// Security bounds the penalty for outages that must be secured.
	Security
	// Easing bounds the price paid for outages that cannot be.
	Easing
)

// Cut is a Benders cut for one period. In dollars and per unit, it says that
//
//	penalty >= Level + P·p + On·on + ShuntOn·shuntOn.
//
// AC flow is not convex, so this is exact only near where it was made.
type Cut struct {
	Kind    Kind
	Level   float64
	P, On   []float64 // by unit
	ShuntOn []float64 // by shunt
	// Steepest is the largest price of power behind the cut. Divided by it, the
	// penalty is a shortage of power.
	Steepest float64
}

// At returns the cut's bound at a dispatch and a commitment.
func (c *Cut) At(p, on, shuntOn []float64) float64 {
	return c.Level + floats.Dot(c.P, p) + floats.Dot(c.On, on) + floats.Dot(c.ShuntOn, shuntOn)
}

// Guide is one limit after an outage, linearised with the voltages held: its Cut
// is the excess, in per unit. A cut sums many limits, and lets a master trade one
// against another; guides tell them apart. They only approximate, so a master
// may pass them at a price.
type Guide struct {
	// Limit is the same for all guides of one limit.
	Limit [3]int
	// Doubt is the part of the excess that other voltages might remove.
	Doubt float64
	Cut
}
