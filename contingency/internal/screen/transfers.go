package screen

import (
	"math"

	"github.com/acscuc/acscuc/acflow"
)

// Transfer limits the sum of the active power that enters some ends of branches.
type Transfer struct {
	Ends     []acflow.BranchEnd
	Min, Max float64
}

func (s *Screen) transfer(t *Transfer, l int, outage *Outage) (sum float64) {
	for _, end := range t.Ends {
		k := end.Branch
		if !s.carries(k) || k == outage.Branch || s.cutsOff(outage, s.links[k][0].at) {
			continue
		}
		power, atTo := s.branchPower(k, l)
		if !end.AtFrom {
			power = atTo
		}
		sum += real(power)
	}
	return sum
}

// transferSlack returns the least slack of a Transfer for each of its branches, whose errors add up.
func (s *Screen) transferSlack(l int, outage *Outage) float64 {
	slack := math.Inf(1)
	for i := range s.Transfers {
		t := &s.Transfers[i]
		sum := s.transfer(t, l, outage)
		slack = min(slack, (min(t.Max-sum, sum-t.Min)+s.PowerMargin)/float64(len(t.Ends)))
	}
	return slack
}

func (s *Screen) noteTransfers(l int, outage *Outage) {
	for i := range s.Transfers {
		t := &s.Transfers[i]
		sum := s.transfer(t, l, outage)
		s.note(TransferMax, i, sum-t.Max)
		s.note(TransferMin, i, t.Min-sum)
	}
}

// loadings returns the squares of what counts against a branch's rating at its two ends.
func (s *Screen) loadings(k, l int) (from, to float64) {
	atFrom, atTo := s.branchPower(k, l)
	from, to = squared(atFrom), squared(atTo)
	if b := &s.Branches[k]; !b.HasPlainRatings() {
		a, z := b.Allowance(0, s.magnitude(b.From, l)), b.Allowance(1, s.magnitude(b.To, l))
		return from / (a * a), to / (z * z)
	}
	return from, to
}

func (s *Screen) magnitude(bus, l int) float64 {
	return s.Buses[bus].Target * math.Sqrt(squared(s.w[s.pattern.Position[bus]].Get(l)))
}
