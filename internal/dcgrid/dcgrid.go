// Package dcgrid gives the market models the flows of a DC network, and their sensitivities.
package dcgrid

import (
	"errors"
	"slices"
	"sync"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
)

// ErrSingular means that a network has no DC solution.
var ErrSingular = errors.New("the DC network is singular: reactances of opposite sign cancel")

// Grid is a network with some branches out. Goroutines may share it.
type Grid struct {
	// Island labels each bus, from 0 up to Islands.
	Island  []int
	Islands int

	branches int
	dc       *acflow.DC
	factors  sync.Map // by branch
}

// New factors a network, which must then stay as it is.
func New(net *grid.Network, out ...[]int) (*Grid, error) {
	all := slices.Concat(out...)
	g := &Grid{branches: len(net.Branches), dc: acflow.NewDC(net)}
	g.Island, g.Islands = net.Islands(all...)
	if !g.dc.Factor(all, g.Island) {
		return nil, ErrSingular
	}
	return g, nil
}

// Flows returns each branch's, under injections by bus that balance in each island.
func (g *Grid) Flows(injections []float64) []float64 {
	angles, flows := g.dc.Angles(injections), make([]float64, g.branches)
	for k := range flows {
		flows[k] = g.dc.Flow(k, angles)
	}
	return flows
}

// Factors returns, by bus, the change in a branch's flow with an injection that is drawn at
// the first bus of the island. The caller must not change them.
func (g *Grid) Factors(branch int) []float64 {
	factors, known := g.factors.Load(branch)
	if !known {
		factors, _ = g.factors.LoadOrStore(branch, g.dc.Sensitivity(branch))
	}
	return factors.([]float64)
}

// Susceptance is 0 for a branch that is out.
func (g *Grid) Susceptance(branch int) float64 { return g.dc.Susceptance(branch) }
