package gmlc

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strconv"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/internal/table"
	"github.com/acscuc/acscuc/study"
)

// The published schedule has Days from FirstDay.
const (
	FirstDay = "2020-07-05"
	Days     = 14
)

// Schedule is some hours of a study's units. Its tables go by gen and hour.
type Schedule struct {
	On, MW [][]float64
	// Prices are in $/MWh, by bus and hour.
	Prices [][]float64
}

// Published is PLEXOS's schedule with every line's limit.
type Published struct {
	Schedule
	// Cost is what its own file says, by gen and hour.
	Cost [][]float64
}

// AsPublished returns the example as the published schedule has the system: from its first day, with no battery and no
// solar thermal plant. It is on the AC network with every outage.
func (d *Data) AsPublished(days int) (*study.Study, error) {
	var keys map[string]any
	if err := yaml.Unmarshal([]byte(d.Text()), &keys); err != nil {
		return nil, err
	}
	delete(keys, "storage")
	keys["date"], keys["days"], keys["maintenance"] = FirstDay, days, []any{map[string]string{"gen": "*_CSP_*"}}
	edited, err := yaml.Marshal(keys)
	if err != nil {
		return nil, err
	}
	return d.read(string(edited))
}

// Published reads its first days, for the units and buses of a study from AsPublished.
func (d *Data) Published(s *study.Study, days int) (*Published, error) {
	folder, found := d.first("FormattedData/PLEXOS/PLEXOS_Solution/DAY_AHEAD Solution Files/allTX",
		"PLEXOS_Solution/allTX")
	if !found {
		return nil, &study.InputError{File: d.dir, Cause: "it has no PLEXOS_Solution with allTX; give " + Where}
	}
	units := make([]string, s.Gens())
	for g := range units {
		if s.UnitsIn(0)[g].InService || s.Network.Units[g].InService && s.Units[g].Role == study.Generator {
			units[g] = s.Network.Units[g].Name
		}
	}
	var buses []string
	for _, bus := range s.Network.Buses {
		buses = append(buses, strconv.Itoa(bus.Number))
	}
	var fault error
	read := func(subject string, headings []string) [][]float64 {
		columns, err := d.hourly(path.Join(folder, "PLEXOS_DA_solution_"+subject+".csv"), headings, days)
		fault = cmp.Or(fault, err)
		return columns
	}
	p := &Published{Cost: read("cost", units)}
	p.On, p.MW, p.Prices = read("commitment", units), read("generation", units), read("price", buses)
	return p, fault
}

func (d *Data) table(name, heading string) (*table.Table, error) {
	packed, _ := d.first(name, name+".gz")
	return table.Read(d.path(cmp.Or(packed, name)), table.HeadedBy(heading))
}

// hourly returns a file's columns by hour. That of an empty heading is 0.
func (d *Data) hourly(name string, headings []string, days int) ([][]float64, error) {
	file, err := d.table(name, "time")
	if err != nil {
		return nil, err
	}
	first, _ := time.Parse(time.DateOnly, FirstDay)
	line := file.Timeline(table.Window{Date: first, Days: days})
	if file.Err() == nil && (len(line.Rows) != 24*days || line.Minutes != 60) {
		file.Fail(file.Header, -1, "it does not have the %d hours from %s", 24*days, FirstDay)
	}
	columns := make([][]float64, len(headings))
	for i, heading := range headings {
		columns[i] = make([]float64, 24*days)
		if heading == "" || file.Err() != nil {
			continue
		}
		column := needColumn(file, heading)
		for t := 0; column >= 0 && t < len(line.Rows); t++ {
			columns[i][t] = file.Number(line.Rows[t], column)
		}
	}
	return columns, file.Err()
}

func needColumn(file *table.Table, heading string) int {
	column := file.Column(table.Fold(heading))
	if column < 0 {
		file.Fail(file.Header, -1, "there is no column %q", heading)
	}
	return column
}

// Plant is what gen.csv says of a unit.
type Plant struct {
	Category string
	// MW are the corners of its curve, and Dollars what an hour there costs by its heat rates.
	MW, Dollars []float64
	// Start is the cost of a cold start, and Stop that of a stop.
	Start, Stop float64
}

// Plants returns one for each gen of a study.
func (d *Data) Plants(s *study.Study) ([]Plant, error) {
	file, err := d.table("SourceData/gen.csv", "GEN UID")
	if err != nil {
		return nil, err
	}
	names, categories := needColumn(file, "GEN UID"), needColumn(file, "Category")
	plants := make([]Plant, s.Gens())
	for g := 0; g < len(plants) && file.Err() == nil; g++ {
		name := s.Network.Units[g].Name
		i := slices.IndexFunc(file.Rows, func(row table.Row) bool { return row.Cells[names] == name })
		if i < 0 {
			file.Fail(file.Header, names, "no row is for %s", name)
			break
		}
		plants[g] = plantOf(file, file.Rows[i])
		plants[g].Category = file.Rows[i].Cells[categories]
	}
	return plants, file.Err()
}

func plantOf(file *table.Table, row table.Row) (p Plant) {
	number := func(heading string) float64 {
		if column := needColumn(file, heading); column >= 0 {
			return file.Number(row, column)
		}
		return 0
	}
	const corners, btuPerKWh = 4, 1e-3 // in MMBTU/MWh
	fuel, pmax, running := number("Fuel Price $/MMBTU"), number("PMax MW"), number("VOM")
	p.Start, p.Stop = fuel*number("Start Heat Cold MBTU")+number("Non Fuel Start Cost $"),
		number("Non Fuel Shutdown Cost $")
	var mw, dollars float64
	for i := range corners {
		rate := fmt.Sprint("HR_incr_", i)
		if i == 0 {
			rate = "HR_avg_0"
		}
		next := pmax * number(fmt.Sprint("Output_pct_", i))
		mw, dollars = next, dollars+(next-mw)*(fuel*number(rate)*btuPerKWh+running)
		p.MW, p.Dollars = append(p.MW, mw), append(p.Dollars, dollars)
	}
	return p
}
