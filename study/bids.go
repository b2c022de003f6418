package study

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/table"
	"github.com/acscuc/acscuc/internal/yamldoc"
)

// block is an offer or a bid up to some MW, with the place where it is written.
type block struct {
	upTo, price float64
	place       InputError
}

func (k *block) fault(format string, args ...any) error {
	fault := k.place
	fault.Cause = fmt.Sprintf(format, args...)
	return &fault
}

// readBlocks returns them by period, since each number may be a series.
func (b *builder) readBlocks(v value) [][]block {
	items := v.Items("a list of blocks such as [[50, 20.5], [100, 24]]")
	if len(items) == 0 {
		v.Fail("the list is empty; give a block, or remove the key to use gencost")
		return nil
	}
	blocks := make([][]block, len(b.Periods))
	for _, item := range items {
		first, second := item.Pair("[up to MW, $/MWh]")
		upTo, prices := b.series(first, anyNumber), b.series(second, anyNumber)
		for t := range blocks {
			blocks[t] = append(blocks[t], block{
				upTo[t], prices[t], InputError{File: item.File(), Line: item.Line(), Field: item.Field()},
			})
		}
	}
	return blocks
}

// setBids gives a unit its cost in each period that has blocks.
func (b *builder) setBids(g int, byPeriod [][]block) {
	varies := slices.ContainsFunc(byPeriod, func(blocks []block) bool { return !slices.Equal(blocks, byPeriod[0]) })
	for t, blocks := range byPeriod {
		if blocks == nil {
			continue
		}
		cost, fault := b.costOf(g, &b.UnitsIn(t)[g], blocks)
		b.doc.Fail(fault)
		if t == 0 && !varies {
			b.Network.Units[g].Cost = cost
		}
		if varies || b.Periods[t].Units != nil {
			b.unitIn(t, g).Cost = cost
		}
	}
}

// knotsOf integrates blocks from 0 MW.
func (b *builder) knotsOf(blocks []block) ([]grid.Knot, error) {
	knots, reached := []grid.Knot{{}}, 0.0
	for _, k := range blocks {
		last := knots[len(knots)-1]
		if b.perUnit(k.upTo) <= last.Power {
			return nil, k.fault("%g MW is not above %g MW; each block gives the total output at its end, not its width",
				k.upTo, reached)
		}
		knots, reached = append(knots, grid.Knot{
			Power: b.perUnit(k.upTo), Cost: last.Cost + k.price*(k.upTo-reached),
		}), k.upTo
	}
	return knots, nil
}

func (b *builder) costOf(g int, machine *grid.Unit, blocks []block) (grid.Cost, error) {
	knots, err := b.knotsOf(blocks)
	if err != nil {
		return grid.Cost{}, err
	}
	var before block
	for i, k := range blocks {
		if from := knots[i].Power; k.price < before.price && machine.Pmin < from && from < machine.Pmax {
			return grid.Cost{}, k.fault("the price of gen %d falls from %g to %g $/MWh at %g MW, so its cost is not convex; "+
				"above Pmin, %.6g MW, prices may only rise", g+1, before.price, k.price, before.upTo, b.mw(machine.Pmin))
		}
		before = k
	}
	if before.upTo < b.mw(machine.Pmax)-roundingMW && machine.InService {
		return grid.Cost{}, before.fault("the blocks end at %g MW, but gen %d reaches %.10g MW; extend the last one to Pmax", before.upTo, g+1, b.mw(machine.Pmax))
	}
	if machine.Pmin < 0 { // the blocks start at 0 MW, so what is drawn below is free
		knots = slices.Insert(knots, 0, grid.Knot{Power: max(machine.Pmin, -yamldoc.MaxMagnitude)})
	}
	cost, _ := grid.Cost{Knots: knots}.ConvexBetween(machine.Pmin, machine.Pmax)
	return cost, nil
}

// benefitOf returns the cost of a demand, which is negative, as is its output.
func (b *builder) benefitOf(blocks []block) (grid.Cost, error) {
	knots, err := b.knotsOf(blocks)
	for i, k := range blocks[1:] {
		if k.price > blocks[i].price {
			err = cmp.Or(err, k.fault("the price rises from %g to %g $/MWh; a demand bids the most for its first MW",
				blocks[i].price, k.price))
		}
	}
	slices.Reverse(knots)
	for i, knot := range knots {
		knots[i] = grid.Knot{Power: -knot.Power, Cost: -knot.Cost}
	}
	return grid.Cost{Knots: knots}, err
}

// readBidFile returns the blocks of a table, by unit and period.
func (b *builder) readBidFile(v value) map[int][][]block {
	if !v.Given() {
		return nil
	}
	file := b.table(v.Mapping("file", "sheet", "where"), table.HeadedBy("price"))
	if file == nil {
		return nil
	}
	period, gen, mw, price := file.Column("period", "hour"), file.Column("gen", "unit"), file.Column("mw", "up to"),
		file.Column("price")
	if min(period, gen, mw) < 0 {
		file.Fail(file.Header, -1, "the columns must be period, gen, mw and price")
		b.doc.Fail(file.Err())
		return nil
	}
	bids := map[int][][]block{}
	for _, row := range file.Table.Rows {
		t, k := file.Whole(row, period)-1,
			block{file.Number(row, mw), file.Number(row, price), InputError{File: file.Path, Line: row.Line}}
		units := b.unitsNamed(row.Cells[gen])
		if number, err := strconv.Atoi(row.Cells[gen]); err == nil && 0 < number && number <= b.gens() {
			units = []int{number - 1}
		}
		if units == nil {
			file.Fail(row, gen, "there is no gen %.40s; give its name, or its row from 1 to %d", row.Cells[gen], b.gens())
		}
		if t < 0 || t >= len(b.Periods) {
			file.Fail(row, period, "there is no period %d; they count from 1 to %d", t+1, len(b.Periods))
			break
		}
		for _, g := range units {
			if bids[g] == nil {
				bids[g] = make([][]block, len(b.Periods))
			}
			at, _ := slices.BinarySearchFunc(bids[g][t], k, func(a, b block) int { return cmp.Compare(a.upTo, b.upTo) })
			bids[g][t] = slices.Insert(bids[g][t], at, k)
		}
	}
	for _, g := range slices.Sorted(maps.Keys(bids)) {
		for t, blocks := range bids[g] {
			if blocks == nil {
				file.Fail(file.Header, -1, "there is a gap: gen %d has no bid for period %d", g+1, t+1)
			}
		}
	}
	b.doc.Fail(file.Err())
	return bids
}
