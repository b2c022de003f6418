package slave

import (
	"math"
)

const (
	// A device this near to a step counts as on it.
	onStep = 1e-3
	// roundingPrice is the $/MWh of fictitious power while devices are being tried.
	roundingPrice = 1e5
)

// doubts are the stages of rounding: how far from a step a device may be.
var doubts = [...]float64{0.15, 0.3, 0.5}

// roundDevices puts the free shunts and taps on steps, the clearest first, so that
// the others can make up for them. It tells whether the intact grid can still
// be served.
func (j *job) roundDevices() (served bool, err error) {
	for _, h := range j.hours {
		h.unrounded, h.wanted = new(h.solution.Cost+h.easingCost()), nil
		for device := range h.devices() {
			h.wanted = append(h.wanted, h.position(device))
		}
	}
	moved := false
	for _, doubt := range doubts {
		fixed := false
		for _, h := range j.hours {
			fixed = h.fixDevices(doubt) || fixed
		}
		if moved = moved || fixed; fixed {
			if err := j.chooseSides(); err != nil {
				return false, err
			}
		}
	}
	if !moved {
		return true, j.optimise()
	}
	return j.adoptDevices()
}

// fixDevices fixes the free devices that are within doubt of a step, and tells whether
// that moves any.
func (h *hour) fixDevices(doubt float64) (moved bool) {
	for device := range h.devices() {
		at := h.position(device)
		if nearest := math.Abs(math.Round(at)); h.isFree(device) && math.Abs(at-nearest) <= doubt {
			h.fix(device, nearest)
			h.wanted[device], moved = at, moved || math.Abs(at-nearest) > onStep
		}
	}
	return moved
}

// chooseSides solves with the devices as they are fixed, tries those that this
// costs dear on their other side, and leaves each where it costs less. Too much
// reactive power is often far cheaper than too little, or the other way round.
func (j *job) chooseSides() error {
	if err := j.optimiseForDevices(); err != nil {
		return err
	}
	restore, before := j.snapshot(), make([][]float64, len(j.hours))
	tried, kept := 0, 0
	for k, h := range j.hours {
		before[k] = h.roundingLosses()
		for i, loss := range before[k] {
			if loss > h.trifle() {
				h.flip(i)
				tried++
			}
		}
	}
	if tried == 0 {
		return nil
	}
	if err := j.optimise(); err != nil {
		return err
	}
	for k, h := range j.hours {
		for i, loss := range h.roundingLosses() {
			if before[k][i] <= h.trifle() {
				continue
			}
			if loss < before[k][i] {
				kept++
			} else {
				h.flip(i)
			}
		}
	}
	switch kept {
	case 0:
		restore()
	case tried:
	default:
		return j.optimise()
	}
	return nil
}

// reconsiderTaps chooses sides once more if rounding has cost dear, as securing the
// rounded point may have brought up limits that the first choice did not know.
func (j *job) reconsiderTaps() error {
	const dearTrifles = 10
	merit := func() (total float64) {
		for _, h := range j.hours {
			if total += h.solution.Cost + h.easingCost(); !h.settled || h.unfinished {
				return math.Inf(1)
			}
		}
		return total
	}
	before := merit()
	if !j.hasSteppedTaps() || math.IsInf(before, 1) || !j.any(func(h *hour) bool { return h.solution.Cost+h.easingCost()-*h.unrounded > dearTrifles*h.trifle() }) {
		return nil
	}
	restore := j.snapshot()
	err := j.chooseSides()
	served := false
	if err == nil {
		served, err = j.adoptDevices()
	}
	if j.Concede = false; served && err == nil {
		err = j.finish()
	}
	if !served || err != nil || merit() >= before {
		restore()
	}
	return j.ctx.Err()
}

// optimiseForDevices solves so that any setting of the devices has a solution.
func (j *job) optimiseForDevices() error {
	for _, h := range j.hours {
		h.problem.FictitiousPrice = j.penalty(roundingPrice)
		h.damping = min(h.damping, firstDamping) // more would make every device look dear
	}
	return j.optimise()
}

// roundingLosses estimates what it costs that each fixed device is not where the
// NLP wanted it.
func (h *hour) roundingLosses() []float64 {
	losses := h.deviceSlopes()
	for device := range losses {
		if away := h.position(device) - h.wanted[device]; !h.isFree(device) && math.Abs(away) > onStep {
			losses[device] *= away / 2
		} else {
			losses[device] = 0
		}
	}
	return losses
}

// flip moves a device to the other side of where the NLP wanted it.
func (h *hour) flip(device int) {
	at := h.position(device)
	h.fix(device, at+math.Copysign(1, h.wanted[device]-at))
}

// adoptDevices takes the fictitious power away again. If the hours lean on it, it
// first makes sure that the intact grid alone does not.
func (j *job) adoptDevices() (served bool, err error) {
	if j.any(func(h *hour) bool { return h.fictitious() != nil || h.shortages() != nil }) {
		restore := j.snapshot()
		for _, h := range j.hours {
			h.rows, h.easing, h.damping, h.solution = nil, nil, 0, h.intact
		}
		if served, err := j.serveIntact(); err != nil || !served {
			return false, err
		}
		restore()
	}
	for _, h := range j.hours {
		h.problem.FictitiousPrice = 0
	}
	return true, j.optimise()
}
