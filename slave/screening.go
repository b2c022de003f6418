package slave

import (
	"context"
	"reflect"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
)

// Screening asks which limits some outages break at a point. Nobody may change it.
type Screening struct {
	Period  int
	Point   grid.Point
	Ranges  []contingency.Range
	Outages []int
}

// Helpers are other slaves of the same study.
type Helpers interface {
	// Idle tells whether any has nothing to do.
	Idle(context.Context) bool
	// Screen waits for one to answer, from any number of goroutines.
	Screen(context.Context, *Screening) ([]contingency.Breach, error)
}

// Screen answers a share of another slave's screening, just as that would.
func (s *Slave) Screen(share *Screening) []contingency.Breach {
	w := s.workspace(share.Period)
	if last := w.helped; last == nil || last.Period != share.Period || !reflect.DeepEqual(last.Point, share.Point) ||
		!reflect.DeepEqual(last.Ranges, share.Ranges) {
		w.standAt(share.Period, &share.Point, share.Ranges)
		w.helped = share
	}
	return w.simulator.Estimate(share.Outages, nil)
}

// screen adds the breaches of some outages, but for those that are relaxed or were looked at. It
// offers shares of them to the helpers, and does itself each that has no answer when its turn comes.
func (h *hour) screen(ctx context.Context, outages []int) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	outages = filter(outages, func(outage int) bool { return h.mustSecure(outage) && !contains(h.looked, outage) })
	shares := sharesOf(outages)
	if len(shares) > 1 && h.helpers != nil && h.helpers.Idle(ctx) {
		for i := len(shares) - 1; i > 0; i-- {
			h.offerShare(ctx, &shares[i])
		}
	}
	for _, share := range shares {
		select {
		case found := <-share.answer:
			h.breaches = append(h.breaches, found...)
		case <-ctx.Done():
			return ctx.Err()
		default:
			share.withdraw()
			h.breaches = h.simulator.Estimate(share.outages, h.breaches)
		}
	}
	const outagesPerPass = 8
	h.countFlows(len(outages) / outagesPerPass)
	h.looked = union(h.looked, outages)
	return nil
}

func (h *hour) screenRest(ctx context.Context) error {
	h.screened = true
	return h.screen(ctx, h.allOutages())
}

func (h *hour) allOutages() []int {
	all := make([]int, len(h.study.Security.Outages))
	for outage := range all {
		all[outage] = outage
	}
	return all
}

type share struct {
	outages  []int
	answer   chan []contingency.Breach
	withdraw func()
}

// sharesOf splits in the same way whoever helps, as an estimate depends in its last digits on the outages beside it.
func sharesOf(outages []int) []share {
	const most = 256
	shares := make([]share, (len(outages)+most-1)/most)
	for i := range shares {
		shares[i] = share{outages: outages[i*len(outages)/len(shares) : (i+1)*len(outages)/len(shares)], withdraw: func() {}}
	}
	return shares
}

func (h *hour) offerShare(ctx context.Context, s *share) {
	ctx, s.withdraw = context.WithCancel(ctx)
	s.answer = make(chan []contingency.Breach, 1)
	helpers, question := h.helpers, &Screening{h.task.Period, h.reviewed, h.ranges, s.outages}
	go func() {
		if found, err := helpers.Screen(ctx, question); err == nil {
			s.answer <- found
		}
	}()
}
