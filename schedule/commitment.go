package schedule

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/internal/table"
	"github.com/acscuc/acscuc/study"
)

// ReadCommitment reads which units are on, by period and unit, from a result's
// JSON or from a CSV. docs/reasons.md has the layouts. Units that are out of
// service may be left out. A fault is a *study.InputError.
func ReadCommitment(path string, s *study.Study) ([][]bool, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	c := &commitment{path: path, study: s, seen: make([]bool, len(s.Periods)*s.Gens())}
	for range s.Periods {
		c.on = append(c.on, make([]bool, s.Gens()))
	}
	if strings.HasPrefix(strings.TrimSpace(text.Content), "{") {
		err = c.readJSON([]byte(text.Content))
	} else {
		err = c.readCSV(text)
	}
	if err != nil {
		return nil, err
	}
	for i, seen := range c.seen {
		if t, g := i/s.Gens(), i%s.Gens(); !seen && s.UnitsIn(t)[g].InService {
			return nil, c.fault(0, "gen %d has no value for period %d; the study has %s", g+1, t+1,
				input.Count(len(s.Periods), "period"))
		}
	}
	return c.on, nil
}

type commitment struct {
	path  string
	study *study.Study
	on    [][]bool
	seen  []bool
}

func (c *commitment) fault(line int, format string, args ...any) error {
	return &input.Error{File: c.path, Line: line, Cause: fmt.Sprintf(format, args...)}
}

// set takes another solver's 0.9999999 for 1.
func (c *commitment) set(line, period, gen int, value float64) error {
	const rounding = 1e-4
	switch units := c.study.Gens(); {
	case gen < 1 || gen > units:
		return c.fault(line, "there is no gen %d; they count from 1 to %d", gen, units)
	case period < 1 || period > len(c.on):
		return c.fault(line, "there is no period %d; they count from 1 to %d", period, len(c.on))
	case !(min(math.Abs(value), math.Abs(value-1)) <= rounding):
		return c.fault(line, "gen %d is %g in period %d; write 0 or 1", gen, value, period)
	case c.seen[(period-1)*units+gen-1]:
		return c.fault(line, "gen %d is given twice for period %d", gen, period)
	default:
		c.on[period-1][gen-1], c.seen[(period-1)*units+gen-1] = value > rounding, true
		return nil
	}
}

func (c *commitment) readJSON(text []byte) error {
	var file struct {
		Units []struct {
			Gen int    `json:"gen"`
			On  Series `json:"on"`
		} `json:"units"`
	}
	if err := json.Unmarshal(text, &file); err != nil {
		return locate(err, c.path, text)
	}
	if len(file.Units) == 0 {
		return c.fault(0, `it holds no commitment; give "units": [{"gen": 1, "on": [1, 0, ...]}, ...]`)
	}
	for _, unit := range file.Units {
		for t, on := range unit.On {
			if err := c.set(0, t+1, unit.Gen, on); err != nil {
				return err
			}
		}
	}
	return nil
}

var (
	periodWords = []string{"period", "hour"}
	genWords    = []string{"gen", "unit"}
	numbered    = regexp.MustCompile(`^(?:gen|unit|g|period|hour|t|h)?[ _]?(\d+)$`)
)

func (c *commitment) readCSV(text input.Text) error {
	sheet, err := table.ParseText(text, table.HeadedBy(slices.Concat(periodWords, genWords)...))
	if err != nil {
		return err
	}
	period, gen, on := sheet.Column(periodWords...), sheet.Column(genWords...), sheet.Column("on", "status")
	for _, row := range sheet.Rows {
		switch {
		case period < 0:
			c.readWide(sheet, row, gen, false)
		case gen < 0:
			c.readWide(sheet, row, period, true)
		case on < 0:
			return c.fault(sheet.Header.Line, `there is no column "on"`)
		default:
			sheet.Keep(c.set(row.Line, sheet.Whole(row, period), sheet.Whole(row, gen), sheet.Switch(row, on)))
		}
	}
	return sheet.Err()
}

// readWide reads a row whose other columns are numbered periods, or units.
func (c *commitment) readWide(sheet *table.Table, row table.Row, key int, byPeriod bool) {
	for column, heading := range sheet.Header.Cells {
		if column == key || heading == "name" || heading == "bus" {
			continue
		}
		match := numbered.FindStringSubmatch(heading)
		if match == nil {
			sheet.Keep(c.fault(sheet.Header.Line,
				"the column %q is neither a period nor a gen; head it with the number", heading))
			return
		}
		period, _ := strconv.Atoi(match[1])
		gen := sheet.Whole(row, key)
		if byPeriod {
			period, gen = gen, period
		}
		sheet.Keep(c.set(row.Line, period, gen, sheet.Switch(row, column)))
	}
}
