package lanes

// Sharer is a bus whose units take a part of the imbalance.
type Sharer struct {
	At                 int32
	Headroom, Footroom float64
}

// Share adds to the active residuals a fraction up of each headroom, and takes
// from them a fraction down of each footroom.
func Share(residual []Complex, sharers []Sharer, up, down *Wide) {
	if useAVX2 {
		shareAVX2(residual, sharers, up, down)
		return
	}
	for _, s := range sharers {
		for l := range Width {
			residual[s.At].Re[l] += up[l]*s.Headroom - down[l]*s.Footroom
		}
	}
}

// Regulator is a bus that holds its voltage while its units can. Its output is
// its reactive injection.
type Regulator struct {
	Min, Max Wide // of its output
	Output   Vec  // as of the last Measure, Commit or Respond

	// These count from the last Measure, which keeps them precise: its limits, and
	// the relative growth of its voltage that awaits a Commit.
	Low, High, Move Vec
	Growth          Vec // over its target, at the last Measure

	At int32
	// Stiffness is the rise in its output with its own voltage while the other
	// regulators hold theirs, and Compliance is the inverse.
	Stiffness, Compliance float32
	// First and End bound its couplings, among which is its own Stiffness.
	First, End int32
	Slopes     int32    // how many follow those of the regulator before
	_          [2]int32 // keeps the vectors of a slice aligned
}

// Measure takes each regulator's Output from its reactive residual, which it
// clears, and its Growth from w, to first order.
func Measure(regulators []Regulator, residual, w []Complex) {
	if useAVX2 {
		measureAVX2(regulators, residual, w, 0.5)
		return
	}
	for i := range regulators {
		r := &regulators[i]
		for l := range Width {
			output, z := -residual[r.At].Im[l], w[r.At].Get(l)
			r.Output[l], r.Low[l], r.High[l] = float32(output), float32(r.Min[l]-output), float32(r.Max[l]-output)
			r.Growth[l] = float32((real(z)*real(z) + imag(z)*imag(z) - 1) / 2)
		}
		residual[r.At].Im = Wide{}
	}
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

// Regulate is a sweep of projected Gauss-Seidel: it moves each regulator's
// voltage to its target, or as near as its limits allow. The reactive gap of a
// regulator is the fall in its output, and follows the moves. It returns the sum
// of the squared changes that the regulators made to their own outputs. One whose
// squared changes are all within idle makes none.
func Regulate(gap []Pair, regulators []Regulator, couplings []Coupling, idle float32) (changes Vec) {
	if useAVX2 {
		regulateAVX2(&changes, gap, regulators, couplings, idle)
		return changes
	}
	for i := range regulators {
		r := &regulators[i]
		var change Vec
		busy := false
		for l := range Width {
			fall, toTarget := gap[r.At].B[l], -r.Stiffness*(r.Growth[l]+r.Move[l])
			change[l] = min(max(toTarget, r.Low[l]+fall), r.High[l]+fall)
			busy = busy || change[l]*change[l] > idle
		}
		if busy {
			r.pass(&change, &changes, gap, couplings)
		}
	}
	return changes
}

func (r *Regulator) pass(change, changes *Vec, gap []Pair, couplings []Coupling) {
	var move Vec
	for l := range Width {
		changes[l] += change[l] * change[l]
		move[l] = change[l] * r.Compliance
	}
	r.Push(&move, gap, couplings)
}

// Push adds to a regulator's Move, and has the reactive gaps follow.
func (r *Regulator) Push(move *Vec, gap []Pair, couplings []Coupling) {
	if useAVX2 {
		pushAVX2(r, move, gap, couplings)
		return
	}
	for l := range Width {
		r.Move[l] += move[l]
		for _, c := range couplings[r.First:r.End] {
			gap[c.At].B[l] -= c.Slope * move[l]
		}
	}
}

// Commit takes each regulator's reactive gap from its Output, and leaves its Move
// there instead, as the factors expect.
func Commit(gap []Pair, regulators []Regulator) {
	if useAVX2 {
		commitAVX2(gap, regulators)
		return
	}
	for i := range regulators {
		r := &regulators[i]
		for l := range Width {
			r.Output[l] -= gap[r.At].B[l]
		}
		gap[r.At].B, r.Move = r.Move, Vec{}
	}
}
