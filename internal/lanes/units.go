package lanes

// Sharer is a bus whose units take a part of the imbalance.
type Sharer struct {
	At                 int32
	Headroom, Footroom float32
}

// Share adds to the active gaps a fraction up of each headroom, and takes from
// them a fraction down of each footroom.
func Share(gap []Pair, sharers []Sharer, up, down *Vec) {
	if useAVX2 {
		shareAVX2(gap, sharers, up, down)
		return
	}
	for _, s := range sharers {
		for l := range Width {
			gap[s.At].A[l] += up[l]*s.Headroom - down[l]*s.Footroom
		}
	}
}

// Regulator is a bus that holds its voltage while its units can. Its reactive
// outputs count from the intact one.
type Regulator struct {
	Low, High Vec
	Output    Vec // as of the last Commit or Respond
	Move      Vec // the relative growth of its voltage that awaits a Commit

	At int32
	// Stiffness is the rise in its output with its own voltage while the other
	// regulators hold theirs, and Compliance is the inverse.
	Stiffness, Compliance float32
	// First and End bound its couplings, among which is its own Stiffness.
	First, End int32
	Slopes     int32    // how many follow those of the regulator before
	_          [2]int32 // keeps the vectors of a slice aligned
}

// Coupling is the rise in the output of the bus At with a regulator's voltage.
type Coupling struct {
	At    int32
	Slope float32
}

// Slope is the change in a regulator's output with the voltage At.
type Slope struct {
	ByAngle, ByMagnitude float32
	At                   int32
}

// Respond sets each regulator's Output after a step, to first order.
func Respond(regulators []Regulator, step []Pair, slopes []Slope) {
	if useAVX2 {
		respondAVX2(regulators, step, slopes)
		return
	}
	for i := range regulators {
		r := &regulators[i]
		r.Output = Vec{}
		for _, s := range slopes[:r.Slopes] {
			for l := range Width {
				r.Output[l] += s.ByAngle*step[s.At].A[l] + s.ByMagnitude*step[s.At].B[l]
			}
		}
		slopes = slopes[r.Slopes:]
	}
}

// idle is the squared change of output that is not worth passing on.
const idle = 1e-14

// Regulate is a sweep of projected Gauss-Seidel: it moves each regulator's
// voltage to its target, or as near as its limits allow. The reactive gap of a
// regulator is minus its output, and follows the moves. It returns the sum of
// the squared changes that the regulators made to their own outputs.
func Regulate(gap, polar []Pair, regulators []Regulator, couplings []Coupling) (changes Vec) {
	if useAVX2 {
		regulateAVX2(&changes, gap, polar, regulators, couplings, idle)
		return changes
	}
	for i := range regulators {
		r := &regulators[i]
		var change Vec
		busy := false
		for l := range Width {
			output := -gap[r.At].B[l]
			away := r.Stiffness * (polar[r.At].B[l] + r.Move[l])
			holding := output - away
			change[l] = min(max(holding, r.Low[l]), r.High[l]) - holding - away
			busy = busy || change[l]*change[l] > idle
		}
		if busy {
			r.pass(&change, &changes, gap, couplings[r.First:r.End])
		}
	}
	return changes
}

func (r *Regulator) pass(change, changes *Vec, gap []Pair, couplings []Coupling) {
	for l := range Width {
		changes[l] += change[l] * change[l]
		move := change[l] * r.Compliance
		r.Move[l] += move
		for _, c := range couplings {
			gap[c.At].B[l] -= c.Slope * move
		}
	}
}

// Commit takes each regulator's Output from its reactive gap, and leaves its
// Move there instead, as the factors expect.
func Commit(gap []Pair, regulators []Regulator) {
	if useAVX2 {
		commitAVX2(gap, regulators)
		return
	}
	for i := range regulators {
		r := &regulators[i]
		for l := range Width {
			r.Output[l] = -gap[r.At].B[l]
		}
		gap[r.At].B, r.Move = r.Move, Vec{}
	}
}
