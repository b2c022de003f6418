package dispatch

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

// limitMoves keeps the limits on moves at the least cost that it finds. Few settings are simply all tried.
// The rival is the best schedule so far, or nil.
func (d *Dispatcher) limitMoves(ctx context.Context, free, rival *Candidate) (*Candidate, error) {
	if !d.movesTooOften(free.Hours) {
		return free, nil
	}
	model, err := d.newPathModel(free)
	if err != nil {
		return nil, err
	}
	defer model.Close()
	settings := d.fewSettings(model.devices)
	if settings == nil {
		return d.searchPaths(ctx, model, rival)
	}
	best, err := d.tryAll(ctx, model, settings)
	if err != nil || best != nil {
		return best, err
	}
	return d.solveOnPaths(ctx, free, model.devices, model.nearest(d.Study), true)
}

// searchPaths is a small Benders decomposition of its own: a MILP picks the devices' paths, and each hour answers with
// its cost and slopes in dollars. A rival's paths have been searched for already, so they go first, and a day that
// is still behind it after a quarter of the tries is given up.
func (d *Dispatcher) searchPaths(ctx context.Context, model *pathModel, rival *Candidate) (best *Candidate, err error) {
	free, queue := model.free, [][][]float64{model.nearest(d.Study)}
	if rival.Sound() {
		queue = slices.Insert(queue, 0, model.pathsOf(rival))
	}
	for round := 1; len(queue) > 0; round++ {
		// Once a day has lost no outage to its paths, one that loses any is of no use.
		concede := !best.Sound() || best.Insecure > free.Insecure
		c, err := d.solveOnPaths(ctx, free, model.devices, queue[0], concede)
		if err != nil {
			return best, err
		}
		best, queue = cheaper(best, c), queue[1:]
		nearEnough := best.Served() && !free.WellBelow(best.Score, d.tolerance(free))
		behind := rival.Sound() && 4*round >= d.Paths && !best.Beats(rival)
		if math.IsInf(c.Lack, 0) || nearEnough || behind || round == d.Paths {
			break
		}
		model.learn(c)
		if len(queue) > 0 {
			continue
		}
		paths, err := model.propose(ctx, d.tolerance(free))
		if paths == nil {
			return best, err
		}
		queue = append(queue, paths)
	}
	return best, nil
}

func (d *Dispatcher) solveOnPaths(
	ctx context.Context, free *Candidate, devices []device, paths [][]float64, concede bool,
) (*Candidate, error) {
	low, high := d.Master.Reach(master.Switches{On: free.On})
	var tasks []slave.Task
	for t, o := range free.Hours {
		d.holdStorage(o.Point.P, low[t], high[t])
		hour, moved := d.sequel(free, t, low[t], high[t]), false
		d.freeDevices(&hour)
		for i, limited := range devices {
			*limited.of(hour.ShuntOn, hour.Taps) = paths[i][t]
			moved = moved || math.Abs(paths[i][t]-*limited.of(o.Point.ShuntOn, o.Point.Tap)) > leastMove/2
		}
		if moved {
			task := d.Task(hour)
			task.Concede = concede
			tasks = append(tasks, task)
		}
	}
	return d.solve(ctx, free, tasks)
}

// pathModel is the MILP over the devices' positions, which count steps or else span 0 to 1.
type pathModel struct {
	*highs.Model
	devices   []device
	positions [][]highs.Var // by device and period
	// losses are, by period, what the hour costs beyond free, where its devices stood where they liked.
	losses []highs.Var
	free   *Candidate
	// least is the smallest loss of any path so far, and centre that path, by device.
	least  float64
	centre [][]float64
}

func (d *device) unit() float64 {
	if d.step > 0 {
		return d.step
	}
	return max(d.high-d.low, leastMove)
}

func (d *device) position(setting float64) float64 { return (setting - d.low) / d.unit() }

func (d *Dispatcher) newPathModel(free *Candidate) (*pathModel, error) {
	model, err := d.HiGHS.NewModel()
	if err != nil {
		return nil, err
	}
	m := &pathModel{Model: model, devices: limitedDevices(d.Study), free: free, least: math.Inf(1)}
	for range free.Hours {
		m.losses = append(m.losses, m.AddVar(1, 0, math.Inf(1)))
	}
	for _, limited := range m.devices {
		add, span := m.AddInteger, math.Round(limited.position(limited.high))
		if limited.step == 0 {
			add = m.AddVar
		}
		var path []highs.Var
		moves := make([][]highs.Term, d.Study.DayOf(len(free.Hours)-1)+1)
		if limited.initial != nil {
			at := limited.position(*limited.initial)
			path = append(path, m.AddVar(0, at, at))
		}
		for t := range free.Hours {
			path = append(path, add(0, 0, span))
			if len(path) == 1 {
				continue
			}
			moved, before, now := m.AddInteger(0, 0, 1), path[len(path)-2], path[len(path)-1]
			m.AddRow(math.Inf(-1), 0, term(1, now), term(-1, before), term(-span, moved))
			m.AddRow(math.Inf(-1), 0, term(-1, now), term(1, before), term(-span, moved))
			moves[d.Study.DayOf(t)] = append(moves[d.Study.DayOf(t)], term(1, moved))
		}
		for _, day := range moves {
			m.AddRow(math.Inf(-1), float64(limited.maxMoves), day...)
		}
		m.positions = append(m.positions, path[len(path)-len(free.Hours):])
	}
	return m, nil
}

// nearest returns the paths that are nearest to what the hours chose for themselves.
func (m *pathModel) nearest(s *study.Study) (paths [][]float64) {
	for _, limited := range m.devices {
		paths = append(paths, limited.path(s, limited.series(m.free.Hours)))
	}
	return paths
}

// pathsOf returns a candidate's paths, by device.
func (m *pathModel) pathsOf(c *Candidate) (paths [][]float64) {
	for _, limited := range m.devices {
		paths = append(paths, limited.series(c.Hours))
	}
	return paths
}

// learn adds a cut for each hour that was solved on a path.
func (m *pathModel) learn(c *Candidate) {
	total := 0.0
	for t, o := range c.Hours {
		if o == m.free.Hours[t] {
			continue
		}
		slopes := o.Devices
		if len(Failing(o)) > len(Failing(m.free.Hours[t])) && o.Strain.Shunts != nil {
			slopes = o.Strain
		}
		loss := slopes.Objective - m.free.Hours[t].Devices.Objective
		total += max(0, loss)
		terms := []highs.Term{term(1, m.losses[t])}
		for i, limited := range m.devices {
			slope := *limited.of(slopes.Shunts, slopes.Taps) * limited.unit()
			terms = append(terms, term(-slope, m.positions[i][t]))
			loss -= slope * limited.position(*limited.of(o.Point.ShuntOn, o.Point.Tap))
		}
		m.AddRow(loss, math.Inf(1), terms...)
	}
	if total < m.least {
		m.least, m.centre = total, m.pathsOf(c)
	}
}

// propose returns new paths, by device and period, or nil if none promises more than some dollars. The cuts hold
// only nearby, so each device stays within a step of where the best path and the free hours have it.
func (m *pathModel) propose(ctx context.Context, dollars float64) (paths [][]float64, err error) {
	const nodes, gap, smoothStep = 200, 0.05, 0.1
	for i, limited := range m.devices {
		wanted, reach := limited.series(m.free.Hours), 1.0
		if limited.step == 0 {
			reach = smoothStep
		}
		for t, v := range m.positions[i] {
			near := append(slices.Clone(m.centre[i][max(0, t-1):min(t+2, len(wanted))]), wanted[t])
			low, high := limited.position(slices.Min(near))-reach, limited.position(slices.Max(near))+reach
			m.SetBounds(v, max(0, low-leastMove), min(high, limited.position(limited.high))+leastMove)
		}
	}
	found, err := m.Solve(ctx, highs.Settings{Gap: gap, AbsoluteGap: dollars / 2, NodeLimit: nodes, Lean: true})
	if err != nil || found.Values == nil || found.Objective > m.least-dollars {
		return nil, err
	}
	for i, limited := range m.devices {
		paths = append(paths, limited.read(m.positions[i], found.Values))
	}
	return paths, nil
}

// read returns a device's settings in a solution, without the solver's rounding.
func (d *device) read(positions []highs.Var, values []float64) (path []float64) {
	const rounding = 1e-5
	for t, v := range positions {
		position := values[v]
		if d.step > 0 {
			position = math.Round(position)
		}
		path = append(path, min(max(d.low+position*d.unit(), d.low), d.high))
		if t > 0 && math.Abs(position-values[positions[t-1]]) < rounding {
			path[t] = path[t-1]
		} else if t == 0 && d.initial != nil && math.Abs(position-d.position(*d.initial)) < rounding {
			path[t] = *d.initial
		}
	}
	return path
}

func term(coefficient float64, v highs.Var) highs.Term {
	return highs.Term{Var: v, Coefficient: coefficient}
}
