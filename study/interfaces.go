package study

// Interface limits the sum of the active flows over some branches.
type Interface struct {
	Name    string
	Members []Crossing
	// Intact and AfterOutage are the least and the most of the sum. They are infinite where there is no limit.
	Intact, AfterOutage [2]float64
}

// Crossing counts the active power that enters a branch at From or, if Reversed, at To.
type Crossing struct {
	Branch   int
	Reversed bool
}
