package lanes

import (
	"math"
	"math/cmplx"
)

// A voltage is held as w, its ratio to the intact one.

// Node is a bus in the intact state.
type Node struct {
	Scheduled complex128 // its injection
	Own       complex128 // the part of its intact injection that goes with its own voltage alone
	// WeightP and WeightQ weigh its mismatch in the balance of the grid.
	WeightP, WeightQ float64
	Terms            int32 // how many follow those of the node before
}

// Term is the part of a node's intact injection that goes with the voltage At.
type Term struct {
	Power complex128
	At    int32
}

// Mismatch sets each node's residual to its Scheduled less what it injects at the
// voltages w, and returns the weighted sum.
func Mismatch(residual, w []Complex, nodes []Node, terms []Term) (balance Wide) {
	if useAVX2 {
		mismatchAVX2(&balance, residual, w, nodes, terms)
		return balance
	}
	for k, node := range nodes {
		for l := range Width {
			sum := node.Own * cmplx.Conj(w[k].Get(l))
			for _, term := range terms[:node.Terms] {
				sum += term.Power * cmplx.Conj(w[term.At].Get(l))
			}
			left := node.Scheduled - w[k].Get(l)*sum
			residual[k].Set(l, left)
			balance[l] += node.WeightP*real(left) + node.WeightQ*imag(left)
		}
		terms = terms[node.Terms:]
	}
	return balance
}

// Round sets gap to the residuals, and returns the sum of their squares.
func Round(gap []Pair, residual []Complex) (sum Vec) {
	if useAVX2 {
		roundAVX2(&sum, gap, residual)
		return sum
	}
	for k := range gap {
		for l := range Width {
			a, b := float32(residual[k].Re[l]), float32(residual[k].Im[l])
			gap[k].A[l], gap[k].B[l] = a, b
			sum[l] += a*a + b*b
		}
	}
	return sum
}

// Band bounds the magnitude of w, which times Vm is in per unit.
type Band struct {
	Low, High, Vm float32
}

// Advance turns and stretches w by a step of angles and relative growths, and
// leaves the rounded w in its place. It returns the least slack to a band and the
// longest step of a magnitude, both in per unit.
//
// An angle acts by a Cayley rotation, which keeps the magnitude and needs no sine.
func Advance(w []Complex, step []Pair, bands []Band) (slack, longest Vec) {
	for l := range slack {
		slack[l] = math.MaxFloat32
	}
	if useAVX2 {
		advanceAVX2(&slack, &longest, w, step, bands)
		return slack, longest
	}
	for k, band := range bands {
		for l := range Width {
			angle, growth := step[k].A[l], step[k].B[l]
			half := angle / 2
			across := (1 + growth) * angle / (1 + half*half)
			z := w[k].Get(l)
			z += z * complex128(complex(growth-across*half, across))
			w[k].Set(l, z)
			step[k].Set(l, real(z), imag(z))
			magnitude := float32(math.Sqrt(real(z)*real(z) + imag(z)*imag(z)))
			slack[l] = min(slack[l], band.Vm*min(band.High-magnitude, magnitude-band.Low))
			longest[l] = max(longest[l], band.Vm*abs(growth))
		}
	}
	return slack, longest
}

// Span is a branch with the squared distance between the w of its ends up to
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
func Suspects(room []Suspect, w []Pair, spans []Span) []Suspect {
	if useAVX2 {
		return room[:suspectsAVX2(room[:len(spans)], w, spans)]
	}
	room = room[:0]
	for i, span := range spans {
		suspect, from, to := Suspect{Span: int32(i)}, &w[span.From], &w[span.To]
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
