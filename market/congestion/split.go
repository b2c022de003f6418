package congestion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// split shares out the overload of a cut. present is each producer's sum of slopes times switches,
// and able how far its switches could lower that.
//
// Equation (19) goes by present. That has no meaning if their signs differ or their sum is 0, and
// the shares then go by able. No producer is asked for more than it can do while another has room.
// The shares always sum to the overload.
func split(overload float64, present, able []float64) []float64 {
	const faint = 1e-9
	weights, shares := slices.Clone(able), make([]float64, len(able))
	if sum := floats.Sum(present); math.Abs(sum) > faint && floats.Norm(present, 1) < math.Abs(sum)+faint {
		for i, own := range present {
			weights[i] = max(0, own/sum)
		}
	}
	if floats.Sum(weights) < faint {
		floats.AddConst(1, weights)
	}
	room := make([]float64, len(able))
	for i, weight := range weights {
		shares[i] = min(able[i], overload*weight/floats.Sum(weights))
		room[i] = able[i] - shares[i]
	}
	left := overload - floats.Sum(shares)
	if floats.Sum(room) < max(left, faint) {
		floats.Add(shares, room)
		room, left = weights, overload-floats.Sum(shares)
	}
	floats.AddScaled(shares, left/floats.Sum(room), room)
	return shares
}
