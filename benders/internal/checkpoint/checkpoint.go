// Package checkpoint stores what a search has learnt, so that another can go on from it.
// docs/workers.md has the format.
package checkpoint

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/atomicfile"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

const (
	format   = 1
	maxBytes = 1 << 30
	// maxMagnitude is under what HiGHS takes as a coefficient.
	maxMagnitude = 1e14
)

// State is a search after a round. Powers are in per unit, and indices count from 0.
type State struct {
	Format int `json:"format"`
	// Study is its Fingerprint.
	Study  string           `json:"study"`
	Rounds []schedule.Round `json:"rounds"`
	// Periods have the switches of the best schedule if there is one.
	Periods []Period `json:"periods"`
}

// Period holds the outages that have come near a limit, those that are given up, and the cuts.
type Period struct {
	Offenders []int     `json:"offenders"`
	Conceded  []int     `json:"conceded"`
	Cuts      []Cut     `json:"cuts"`
	Best      *Switches `json:"best"`
}

// Switches go by unit, by shunt and by storage.
type Switches struct {
	On      []float64 `json:"on"`
	Shunts  []float64 `json:"shunts"`
	Storage []float64 `json:"storage"`
}

// Cut is as in package cut, with the point At which it was made.
type Cut struct {
	Kind     int     `json:"kind"`
	Level    float64 `json:"level"`
	Steepest float64 `json:"steepest"`
	Slopes   Vector  `json:"slopes"`
	At       Vector  `json:"at"`
}

// Vector goes by unit, by unit and by shunt.
type Vector struct {
	P      []float64 `json:"p"`
	On     []float64 `json:"on"`
	Shunts []float64 `json:"shunts"`
}

// Write replaces the file, whole or not at all.
func (c *State) Write(path string) error {
	c.Format = format
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(c) })
}

// Read returns nil if there is no file. A fault, and a checkpoint of another study, is an *input.Error.
func Read(path string, s *study.Study, fingerprint string) (*State, error) {
	text, err := input.ReadBytes(path, maxBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	c := new(State)
	var cause string
	switch err := json.Unmarshal(text, c); {
	case c.Format > format:
		cause = fmt.Sprintf("it is of format %d, and this version reads up to %d", c.Format, format)
	case err != nil || c.Format < 1:
		cause = "this is not a checkpoint, or a damaged one"
	case c.Study != fingerprint:
		cause = "this is the checkpoint of another study, or of another given commitment"
	case !c.fits(s):
		cause = "it is damaged: its tables do not fit the study"
	default:
		return c, nil
	}
	return nil, &input.Error{File: path, Cause: cause + "; to start afresh, remove it or leave out --resume"}
}

func (c *State) fits(s *study.Study) bool {
	sized := func(values []float64, count int, most float64) bool {
		return len(values) == count && !slices.ContainsFunc(values, func(x float64) bool { return math.Abs(x) > most })
	}
	vector := func(v Vector) bool {
		return sized(v.P, len(s.Units), maxMagnitude) && sized(v.On, len(s.Units), maxMagnitude) &&
			sized(v.Shunts, len(s.Shunts), maxMagnitude)
	}
	outages := func(list []int) bool {
		return slices.IsSorted(list) && (len(list) == 0 || list[0] >= 0 && list[len(list)-1] < len(s.Security.Outages))
	}
	const kinds = 3
	return len(c.Periods) == len(s.Periods) && !slices.ContainsFunc(c.Periods, func(p Period) bool {
		return !outages(p.Offenders) || !outages(p.Conceded) || (p.Best == nil) != (c.Periods[0].Best == nil) ||
			p.Best != nil && !p.Best.fit(s) ||
			slices.ContainsFunc(p.Cuts, func(cut Cut) bool {
				return cut.Kind < 0 || cut.Kind >= kinds || cut.Steepest <= 0 || math.Abs(cut.Level) > maxMagnitude ||
					!vector(cut.Slopes) || !vector(cut.At)
			})
	})
}

func (w *Switches) fit(s *study.Study) bool {
	if len(w.On) != len(s.Units) || len(w.Shunts) != len(s.Shunts) || len(w.Storage) != len(s.Storage) {
		return false
	}
	for i, steps := range w.Shunts {
		if steps < 0 || steps > s.Shunts[i].Most() || steps != math.Round(steps) {
			return false
		}
	}
	return !slices.ContainsFunc(w.On, func(on float64) bool { return on != 0 && on != 1 })
}
