package schedule

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/acscuc/acscuc/internal/jsontext"
)

// Series has one value for each period. NaN stands for JSON's null, so that a
// missing value is never taken for 0.
type Series []float64

// MarshalJSON writes each value exactly, and null for one that is not finite.
func (s Series) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for i, value := range s {
		if i > 0 {
			text = append(text, ',')
		}
		if finite(value) {
			text = jsontext.AppendNumber(text, value)
		} else {
			text = append(text, "null"...)
		}
	}
	return append(text, ']'), nil
}

// UnmarshalJSON also takes true and false, as other tools write switches.
func (s *Series) UnmarshalJSON(text []byte) error {
	var values []any
	if json.Unmarshal(text, &values) != nil {
		return &seriesError{text, "want a list with one number for each period"}
	}
	*s = make(Series, len(values))
	for i, value := range values {
		switch value := value.(type) {
		case float64:
			(*s)[i] = value
		case nil:
			(*s)[i] = math.NaN()
		case bool:
			if value {
				(*s)[i] = 1
			}
		default:
			return &seriesError{text, fmt.Sprintf("the value of period %d is not a number", i+1)}
		}
	}
	return nil
}

// seriesError keeps the text at fault, by which its line can be found.
type seriesError struct {
	text  []byte
	cause string
}

func (e *seriesError) Error() string { return fmt.Sprintf("%.40s: %s", e.text, e.cause) }

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
