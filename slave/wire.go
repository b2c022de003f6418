package slave

import (
	"encoding/binary"
	"errors"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/internal/wire"
)

// Complexes are values for P and Q by bus, in a type that can travel.
type Complexes []complex128

// MarshalBinary writes them exactly.
func (c Complexes) MarshalBinary() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, []complex128(c))
}

// UnmarshalBinary reads none as nil.
func (c *Complexes) UnmarshalBinary(data []byte) error {
	const size = 16
	if *c = nil; len(data) > 0 {
		*c = make(Complexes, len(data)/size)
	}
	_, err := binary.Decode(data, binary.LittleEndian, []complex128(*c))
	return err
}

type startFields struct {
	Intact, Last, Priced *opf.Solution
	Point                grid.Point
	Ranges               []contingency.Range
	Taps                 []grid.Tap
	Rows                 []*rowFields
	Settled              bool
}

// rowFields leave out the coefficients, which follow from the gradient.
type rowFields struct {
	ID, IdleRounds                                     int
	Limit                                              contingency.Limit
	Gradient                                           *contingency.Gradient
	Bound, Penalty, Scale, Backoff, Multiplier, Excess float64
	Spring                                             *rowFields
	Fresh, Current, Unmet, Inherited                   bool
}

func (r *row) fields() *rowFields {
	if r == nil {
		return nil
	}
	return &rowFields{
		r.ID, r.idleRounds, r.limit, r.gradient, r.Bound, r.Price, r.scale, r.backoff, r.price, r.excess,
		r.spring.fields(), r.fresh, r.current, r.unmet, r.inherited,
	}
}

func (f *rowFields) row(taps []grid.Tap) *row {
	if f == nil || f.Gradient == nil {
		return nil
	}
	r := &row{
		coefficientsOf(f.Gradient, f.Scale), taps, f.Limit, f.Gradient, f.Scale, f.Backoff, f.Spring.row(taps),
		f.Multiplier, f.Excess, f.IdleRounds, f.Fresh, f.Current, f.Unmet, f.Inherited,
	}
	r.ID, r.Bound, r.Price = f.ID, f.Bound, f.Penalty
	return r
}

// MarshalBinary writes a start for another process of the same build. It is no format to store.
func (s *Start) MarshalBinary() ([]byte, error) {
	fields := startFields{Intact: s.intact, Last: s.last, Priced: s.priced, Point: s.point, Ranges: s.ranges, Settled: s.settled}
	for i := range s.rows {
		fields.Taps, fields.Rows = s.rows[i].taps, append(fields.Rows, s.rows[i].fields())
	}
	return wire.Encode(fields)
}

// UnmarshalBinary reads what MarshalBinary wrote.
func (s *Start) UnmarshalBinary(data []byte) error {
	f, err := wire.Decode[startFields](data)
	*s = Start{intact: f.Intact, last: f.Last, priced: f.Priced, point: f.Point, ranges: f.Ranges, settled: f.Settled}
	for _, fields := range f.Rows {
		r := fields.row(f.Taps)
		if r == nil {
			return errors.New("a row of a warm start is missing")
		}
		s.rows = append(s.rows, *r)
	}
	return err
}
