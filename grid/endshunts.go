package grid

import "encoding/json"

// EndShunts are the admittances to ground at a branch's From and To. JSON and CBOR have no complex
// numbers, so they are written as the G and B of each.
type EndShunts [2]complex128

// MarshalJSON writes [[G, B], [G, B]].
func (e EndShunts) MarshalJSON() ([]byte, error) {
	return json.Marshal([2][2]float64{{real(e[0]), imag(e[0])}, {real(e[1]), imag(e[1])}})
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (e *EndShunts) UnmarshalJSON(data []byte) error {
	var parts [2][2]float64
	err := json.Unmarshal(data, &parts)
	*e = EndShunts{complex(parts[0][0], parts[0][1]), complex(parts[1][0], parts[1][1])}
	return err
}

// MarshalBinary is MarshalJSON, which loses no digit.
func (e EndShunts) MarshalBinary() ([]byte, error) { return e.MarshalJSON() }

// UnmarshalBinary reads what MarshalBinary wrote.
func (e *EndShunts) UnmarshalBinary(data []byte) error { return e.UnmarshalJSON(data) }
