package lanes

import "math"

// A voltage is its intact value times 1 + u. Working with u, which is small,
// keeps single precision from drowning a mismatch in the rounding of the flows.

// Node is a bus in the intact state.
type Node struct {
	Power complex64 // its injection
	Own   complex64 // the part of Power that goes with its own voltage alone
	Gap   complex64 // its scheduled injection less Power
	// WeightP and WeightQ weigh its mismatch in the balance of the grid.
	WeightP, WeightQ float32
	Terms            int32 // how many follow those of the node before
}

// Term is the part of a node's injection that goes with the voltage At.
type Term struct {
	Power complex64
	At    int32
}

// Mismatch sets gap to each node's Gap less the change in its injection at the
// voltages u, and returns the weighted sum.
func Mismatch(gap, u []Pair, nodes []Node, terms []Term) (balance Vec) {
	if useAVX2 {
		mismatchAVX2(&balance, gap, u, nodes, terms)
		return balance
	}
	for k, node := range nodes {
		var w Pair
		w.subtract(conjugating(-node.Own), &u[k])
		for _, term := range terms[:node.Terms] {
			w.subtract(conjugating(-term.Power), &u[term.At])
		}
		terms = terms[node.Terms:]
		for l := range Width {
			p, q := real(node.Power)+w.A[l], imag(node.Power)+w.B[l]
			gap[k].A[l] = real(node.Gap) - w.A[l] - (u[k].A[l]*p - u[k].B[l]*q)
			gap[k].B[l] = imag(node.Gap) - w.B[l] - (u[k].A[l]*q + u[k].B[l]*p)
			balance[l] += node.WeightP*gap[k].A[l] + node.WeightQ*gap[k].B[l]
		}
	}
	return balance
}

// conjugating returns the matrix that takes u to z times the conjugate of u.
func conjugating(z complex64) Block {
	return Block{real(z), imag(z), imag(z), -real(z)}
}

// Band bounds the relative growth of a voltage, which times Vm is in per unit.
type Band struct {
	Low, High, Vm float32
}

// Advance adds a step to the angles and relative growths in polar, and sets u
// to match. It returns the least slack to a band and the longest step of a
// magnitude, both in per unit.
//
// An angle acts by a Cayley rotation, which keeps the magnitude and needs no sine.
func Advance(polar, u, step []Pair, bands []Band) (slack, longest Vec) {
	for l := range slack {
		slack[l] = math.MaxFloat32
	}
	if useAVX2 {
		advanceAVX2(&slack, &longest, polar, u, step, bands)
		return slack, longest
	}
	for k, band := range bands {
		for l := range Width {
			angle, growth := polar[k].A[l]+step[k].A[l], polar[k].B[l]+step[k].B[l]
			polar[k].A[l], polar[k].B[l] = angle, growth
			half := angle / 2
			across := (1 + growth) * angle / (1 + half*half)
			u[k].A[l], u[k].B[l] = growth-across*half, across
			slack[l] = min(slack[l], band.Vm*min(band.High-growth, growth-band.Low))
			longest[l] = max(longest[l], band.Vm*abs(step[k].B[l]))
		}
	}
	return slack, longest
}

// Span is a branch with the squared distance between the u of its ends up to
// which it is known to be within its rating.
type Span struct {
	From, To int32
	Reach    float32
}

// Suspect is a span that some lanes stretch past its reach.
type Suspect struct {
	Span  int32
	Lanes uint32 // a bit for each
}

// Suspects returns those of the spans. It overwrites room, which must have
// the capacity for all.
func Suspects(room []Suspect, u []Pair, spans []Span) []Suspect {
	if useAVX2 {
		return room[:suspectsAVX2(room[:len(spans)], u, spans)]
	}
	room = room[:0]
	for i, span := range spans {
		suspect, from, to := Suspect{Span: int32(i)}, &u[span.From], &u[span.To]
		for l := range Width {
			if a, b := from.A[l]-to.A[l], from.B[l]-to.B[l]; a*a+b*b > span.Reach {
				suspect.Lanes |= 1 << l
			}
		}
		if suspect.Lanes != 0 {
			room = append(room, suspect)
		}
	}
	return room
}
