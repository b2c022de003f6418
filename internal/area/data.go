// Package area clears one area's energy and reserve, as a two-stage convex QP. It is given only
// that area's own Data and its neighbours' Messages, and imports nothing that could tell it more.
// The central solve is an area with no ties.
package area

// Market is the state of the schedule itself. Scenario s is state s+1.
const Market = 0

// Data is what an area's operator knows. Powers are in per unit, and costs in dollars a period.
type Data struct {
	Number int
	// Nodes below Buses are the area's own. Each tie has another for its far end.
	Buses int
	// Reference lists the buses whose angle the plain iteration holds at 0.
	Reference []int
	Lines     []Line
	Ties      []Tie
	Units     []Unit
	Winds     []Wind
	// Load and LostLoad, its value, are by period and bus.
	Load, LostLoad [][]float64
	// Out lists, by period, the lines that are out of service by plan.
	Out       [][]int
	Scenarios []Scenario
}

// Line has a Rating for the market and one for the scenarios; 0 means no limit.
type Line struct {
	From, To           int
	Susceptance, Shift float64
	Rating             [2]float64
}

// Tie is a line to another area, which knows it by the same ID.
type Tie struct {
	ID, Line, Neighbour int
}

// Unit costs A·p² + B·p, and Premium times the square of what it deploys.
type Unit struct {
	Bus              int
	Pmin, Pmax, A, B []float64 // by period
	// Low and High, by period, bound its schedule too, where it ramps from or to a known output.
	Low, High        []float64
	Premium          float64
	Reserve          [2]Offer // up and down
	RampUp, RampDown float64
}

// Offer is the most reserve that a unit gives, at a price.
type Offer struct {
	Most, Price float64
}

// Wind has its Offer to the market by period, and what is Available by day and period.
type Wind struct {
	Bus       int
	Offer     []float64
	Available [][]float64
}

// Scenario is a wind day with the area's own lines and units that have failed.
type Scenario struct {
	Probability  float64
	Day          int
	Lines, Units []int
}

// Message is all that crosses a border: one side's view of one tie.
type Message struct {
	Tie, From int
	// Ends go by period and then by state.
	Ends []Ends
}

// Ends holds the angles at a tie's From and To end, and the multipliers of their agreement: the
// dollars that the sender would save for each radian that they rose.
type Ends struct {
	Angles, Multipliers [2]float64
	// Stiffness is how firmly both sides pull toward each other, on the flow and on the level of the angles.
	Stiffness [2]float64
}

// Schedule is an area's answer.
type Schedule struct {
	// The costs are expected, in dollars.
	Energy, Reserve, Deployment, Shedding float64
	// These are by period and unit, or wind plant.
	P, Up, Down, Wind [][]float64
	// Flows and Prices are by state, period and line or bus. The market's price is that of load
	// which comes in every state.
	Flows, Prices [][][]float64
	// Shed and Spilt are expected, by period, and Unserved is what the market itself lacks.
	Shed, Spilt, Unserved []float64
}

// Cost sums the four.
func (s *Schedule) Cost() float64 { return s.Energy + s.Reserve + s.Deployment + s.Shedding }
