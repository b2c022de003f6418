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
	*c = nil
	if len(data) > 0 {
		*c = make(Complexes, len(data)/size)
	}
	_, err := binary.Decode(data, binary.LittleEndian, []complex128(*c))
	return err
}

type startFields struct {
	Period               int
	Intact, Last, Priced *opf.Solution
	Point                grid.Point
	Ranges               []contingency.Range
	Rows                 []rowFields
	Relaxed, Far         []int
	Weight               float64
}

// rowFields leave out the coefficients, which follow from the gradient.
type rowFields struct {
	ID                          int
	Limit                       contingency.Limit
	Gradient                    *contingency.Gradient
	Bound, Scale, Price, Excess float64
}

// MarshalBinary writes a start for another process of the same build. It is no format to store.
func (s *Start) MarshalBinary() ([]byte, error) {
	fields := startFields{
		Period: s.period, Intact: s.intact, Last: s.last, Priced: s.priced, Point: s.point, Ranges: s.ranges,
		Relaxed: s.relaxed, Far: s.far, Weight: s.weight,
	}
	for _, r := range s.rows {
		fields.Rows = append(fields.Rows, rowFields{r.ID, r.limit, r.gradient, r.Bound, r.scale, r.price, r.excess})
	}
	return wire.Encode(fields)
}

// UnmarshalBinary reads what MarshalBinary wrote.
func (s *Start) UnmarshalBinary(data []byte) error {
	f, err := wire.Decode[startFields](data)
	*s = Start{
		period: f.Period, intact: f.Intact, last: f.Last, priced: f.Priced, point: f.Point, ranges: f.Ranges,
		relaxed: f.Relaxed, far: f.Far, weight: f.Weight,
	}
	for _, fields := range f.Rows {
		if fields.Gradient == nil {
			return errors.New("a row of a warm start is missing")
		}
		r := row{
			Row: coefficientsOf(fields.Gradient, fields.Scale), limit: fields.Limit, gradient: fields.Gradient,
			scale: fields.Scale,
		}
		r.ID, r.Bound, r.price, r.excess = fields.ID, fields.Bound, fields.Price, fields.Excess
		s.rows = append(s.rows, r)
	}
	return err
}
