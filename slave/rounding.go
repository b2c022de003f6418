package slave

import (
	"cmp"
	"math"
	"slices"
)

// finishOnSteps rounds the devices and finishes. A limit that had no row may make those steps far worse than they
// seemed. It then rounds once more, with the rows that it ran into, and keeps the better.
func (j *job) finishOnSteps() error {
	unround, hoped, cuts := j.snapshot(), j.score(), j.cutsSoFar()
	if err := j.roundAndFinish(); err != nil {
		return err
	}
	first, lessons := j.score(), make([][]row, len(j.hours))
	for i, h := range j.hours {
		lessons[i], hoped.dollars = h.rowsMet(), hoped.dollars+tuning.surprise*h.tolerance()
	}
	if (j.SearchSteps || first.failing == hoped.failing && j.work() < tuning.treeWork) && hoped.below(first) {
		return j.searchSteps(unround, cuts)
	}
	worthIt := !j.any((*hour).isDear) && hoped.below(first) || hoped.failing == 0 && first.failing > 0
	if !worthIt || !slices.ContainsFunc(lessons, func(rows []row) bool { return len(rows) > 0 }) {
		return nil
	}
	back, stuck := j.snapshot(), j.stuck
	unround()
	for i, h := range j.hours {
		h.rows = append(h.rows, lessons[i]...)
	}
	j.stuck, j.deviceTrials, j.reopenings = false, 0, 0
	if j.roundAndFinish() != nil || !j.score().below(first) {
		back()
		j.stuck = stuck
	}
	return j.ctx.Err()
}

func (j *job) roundAndFinish() error {
	if served, err := j.roundDevices(); err != nil || !served {
		return err
	}
	if err := j.converge(tuning.roundedRounds); err != nil {
		return err
	}
	return j.finish()
}

// rowsMet returns the rows that have had a price or been given up since the devices were rounded, of outages that
// were secured before that.
func (h *hour) rowsMet() (rows []row) {
	rows = filter(h.solved, func(r row) bool { return r.idle == 0 })
	for _, outage := range h.relaxed {
		if r := h.standing[outage].row; r != nil {
			rows = append(rows, *r)
		}
	}
	rows = filter(rows, func(r row) bool {
		return r.limit != sumOfLimits && !contains(h.relaxedUnrounded, r.limit.Outage)
	})
	for i := range rows {
		rows[i].Price, rows[i].outdated, rows[i].unmet, rows[i].curvature = h.penalty(tuning.rowPrice), true, 0, nil
	}
	return rows
}

// score ranks the ends of a job.
type score struct {
	unserved, failing int
	dollars           float64
}

func (s score) below(other score) bool {
	return cmp.Or(s.unserved-other.unserved, s.failing-other.failing, cmp.Compare(s.dollars, other.dollars)) < 0
}

func (j *job) score() (s score) {
	for _, h := range j.hours {
		if h.isUnserved() {
			s.unserved++
		}
		s.failing += len(h.relaxed)
		s.dollars += h.solution.Cost + h.easingCost()
		if j.stuck || h.finished {
			s.failing += len(outagesOf(h.breaches))
		}
	}
	return s
}

// roundDevices puts the free shunts and taps on steps, the clearest first, so that the others can
// make up for them. It tells whether the intact grid can still be served.
func (j *job) roundDevices() (served bool, err error) {
	for _, h := range j.hours {
		h.noteUnrounded()
	}
	for _, doubt := range [...]float64{0.15, 0.3, 0.5} {
		moved := false
		for _, h := range j.hours {
			moved = h.fixDevices(doubt) || moved
		}
		if !moved && doubt < 0.5 {
			continue
		}
		if err := j.optimiseForDevices(); err != nil {
			return false, err
		}
		if err := j.chooseSides(); err != nil {
			return false, err
		}
	}
	if _, err := j.descend(); err != nil {
		return false, err
	}
	return j.adoptDevices()
}

func (h *hour) noteUnrounded() {
	h.unrounded, h.relaxedUnrounded = new(h.solution.Cost+h.easingCost()), h.relaxed
}

// fixDevices fixes the free devices that are within doubt of a step, and tells whether
// that moves any.
func (h *hour) fixDevices(doubt float64) (moved bool) {
	const onStep = 1e-3
	h.wanted = make([]float64, h.devices())
	for device := range h.devices() {
		at := h.position(device)
		h.wanted[device] = at
		if nearest := math.Abs(math.Round(at)); h.isFree(device) && math.Abs(at-nearest) <= doubt {
			h.fix(device, nearest)
			moved = moved || math.Abs(at-nearest) > onStep
		}
	}
	return moved
}

// optimiseForDevices solves so that any setting of the devices has a solution.
func (j *job) optimiseForDevices() error {
	const dearer = 10 // than in serveIntact, as rows pull on it here
	j.allowFictitious(dearer * tuning.fictitiousPrice)
	defer j.allowFictitious(0)
	if err := j.optimise(); err != nil {
		return err
	}
	for _, h := range j.hours {
		h.objective = h.solution.Cost + h.penalty(dearer*tuning.fictitiousPrice)*h.totalFictitious() +
			modelledEasing(h.solved)
	}
	return nil
}

func (j *job) objective() (total float64) {
	for _, h := range j.hours {
		total += h.objective
	}
	return total
}

// chooseSides tries the devices whose rounding is dear on their other side, all at once, and leaves
// each where it costs less. Too much reactive power is often far cheaper than too little, or the
// other way round.
func (j *job) chooseSides() error {
	undo, objective := j.snapshot(), j.objective()
	losses, tried := make([][]float64, len(j.hours)), false
	for k, h := range j.hours {
		losses[k] = h.roundingLosses()
		for device, loss := range losses[k] {
			if loss > h.tolerance() {
				h.flip(device)
				tried = true
			}
		}
	}
	if !tried {
		return nil
	}
	err := j.optimiseForDevices()
	if err == nil && j.flipBack(losses) {
		err = j.optimiseForDevices()
	}
	if err != nil || j.objective() >= objective {
		undo()
	}
	return j.ctx.Err()
}

// flipBack returns the devices that lose more than they did, and tells whether only some did.
func (j *job) flipBack(before [][]float64) bool {
	back, kept := 0, 0
	for k, h := range j.hours {
		for device, loss := range h.roundingLosses() {
			switch {
			case before[k][device] <= h.tolerance():
			case loss < before[k][device]:
				kept++
			default:
				h.flip(device)
				back++
			}
		}
	}
	if kept == 0 {
		j.hours[0].objective = math.Inf(1)
	}
	return back > 0 && kept > 0
}

// roundingLosses estimates what it costs that each fixed device is not where the NLP wanted it.
func (h *hour) roundingLosses() []float64 {
	losses := h.deviceSlopes()
	for device := range losses {
		losses[device] *= (h.position(device) - h.wanted[device]) / 2
		if h.isFree(device) {
			losses[device] = 0
		}
	}
	return losses
}

// flip moves a device to the other side of where the NLP wanted it.
func (h *hour) flip(device int) {
	at := h.position(device)
	if other := at + math.Copysign(1, h.wanted[device]-at); h.mayGo(device, other) {
		h.fix(device, other)
	}
}

// stepDevices looks for steps of the rounded devices in the hours that need them, and tells whether it took any.
func (j *job) stepDevices() (stepped bool, err error) {
	if !j.RoundDevices || j.deviceTrials >= tuning.deviceTrials || j.any((*hour).hasFreeDevices) ||
		!j.any((*hour).hasSteps) {
		return false, nil
	}
	undo := j.snapshot()
	if err = j.optimiseForDevices(); err == nil {
		stepped, err = j.descend()
	}
	if stepped && err == nil {
		stepped, err = j.adoptDevices()
	}
	if !stepped || err != nil {
		undo()
		return false, j.ctx.Err()
	}
	for _, h := range j.hours {
		for i := range h.rows {
			h.rows[i].unmet = min(h.rows[i].unmet, 1)
		}
	}
	return true, nil
}

// descend moves one device after another by a step, the steepest first, while an hour leans on
// a penalty. It keeps each step that pays, and tells whether any did.
func (j *job) descend() (stepped bool, err error) {
	for _, h := range j.hours {
		var tried []int
		for j.deviceTrials < tuning.deviceTrials && h.leansOnPenalty() {
			device, position := h.steepestStep(tried)
			if device < 0 {
				break
			}
			undo, before := j.snapshot(), j.objective()
			h.fix(device, position)
			if j.optimiseForDevices() == nil && j.objective() < before-h.tolerance() {
				stepped = true
				continue
			}
			undo()
			tried = append(tried, device)
			j.deviceTrials++
		}
	}
	return stepped, j.ctx.Err()
}

func (h *hour) leansOnPenalty() bool {
	return h.isUnserved() || slices.ContainsFunc(h.rows, func(r row) bool { return r.excess > h.margin() })
}

// steepestStep returns the device whose next step would gain most by its slope, or -1
// if none would, and the position of that step.
func (h *hour) steepestStep(except []int) (best int, position float64) {
	best, most := -1, h.tolerance()
	for device, slope := range h.deviceSlopes() {
		next := h.position(device) - math.Copysign(1, slope)
		if math.Abs(slope) > most && h.mayGo(device, next) && !slices.Contains(except, device) {
			best, position, most = device, next, math.Abs(slope)
		}
	}
	return best, position
}

// adoptDevices takes the fictitious power away again. If the hours lean on it, it
// first makes sure that the intact grid alone does not.
func (j *job) adoptDevices() (served bool, err error) {
	if !j.any((*hour).isUnserved) {
		return true, nil
	}
	undo := j.snapshot()
	for _, h := range j.hours {
		h.rows, h.eased, h.weight, h.solution = nil, nil, 0, h.intact
	}
	if served, err := j.serveIntact(); err != nil || !served {
		return false, err
	}
	undo()
	return true, j.optimise()
}
