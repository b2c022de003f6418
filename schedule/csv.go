package schedule

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"iter"
	"strings"
)

// csvFile is one table.
type csvFile struct {
	name, header string
	rows         iter.Seq[[]any]
}

func (r *Result) tables() []csvFile {
	return []csvFile{
		{"units", "period,gen,name,bus,on,p_mw,q_mvar,available_mw", byPeriod(r.Periods, r.Units, func(u Unit) []any {
			return []any{u.Gen, u.Name, ifSet(u.Bus), u.On, u.P, u.Q, u.Available}
		})},
		{"buses", "period,bus,name,vm,va_deg,price,price_energy,price_losses,price_congestion,price_security", byPeriod(r.Periods, r.Buses, func(b Bus) []any {
			return []any{b.Bus, b.Name, b.Vm, b.Va, b.Price, b.Energy, b.Losses, b.Congestion, b.Security}
		})},
		{"shunts", "period,bus,mvar,on", byPeriod(r.Periods, r.Shunts, func(s Shunt) []any {
			return []any{s.Bus, s.MVAr, s.On}
		})},
		{"taps", "period,branch,ratio", byPeriod(r.Periods, r.Taps, func(t Tap) []any {
			return []any{t.Branch, t.Ratio}
		})},
		{"branches", "period,branch,from_bus,to_bus,p_from_mw,q_from_mvar,p_to_mw,q_to_mvar,name", byPeriod(r.Periods, r.Branches, func(b Branch) []any {
			return []any{b.Branch, ifSet(b.FromBus), ifSet(b.ToBus), b.PFrom, b.QFrom, b.PTo, b.QTo, b.Name}
		})},
		{"violations", violationHeader, byEntry(r.Violations, violationCells)},
		{"lost_load", "period,outage,mw", byEntry(r.LostLoad, func(l LostLoad) []any {
			return []any{l.Period, l.Outage, l.MW}
		})},
		{"shortfalls", "period,bus,mw,mvar,cause,element,kind", byEntry(r.Shortfalls, func(s Shortfall) []any {
			return []any{s.Period, deref(s.Bus), s.MW, s.MVAr, s.Cause, s.Element, s.Kind}
		})},
		{"rounds", "number,phase,estimate,cost,best,gap,fictitious_mw,insecure_outages,seconds", byEntry(r.Rounds, func(r Round) []any {
			return []any{
				r.Number, r.Phase, deref(r.Estimate), deref(r.Cost), deref(r.Best), deref(r.Gap),
				r.FictitiousMW, r.InsecureOutages, r.Seconds,
			}
		})},
	}
}

func (r *Resources) tables(periods int) []csvFile {
	return []csvFile{
		{"phase_shifters", "period,branch,shift_deg", byPeriod(periods, r.Shifters, func(s Shifter) []any { return []any{s.Branch, s.Shift} })},
		{"storage", "period,storage,name,bus,p_mw,q_mvar,level_mwh", byPeriod(periods, r.Storage, func(s Storage) []any {
			return []any{s.Storage, s.Name, s.Bus, s.P, s.Q, s.Level}
		})},
		{"links", "period,link,from_bus,to_bus,p_from_mw,q_from_mvar,p_to_mw,q_to_mvar", byPeriod(periods, r.Links, func(l Link) []any {
			return []any{l.Link, l.FromBus, l.ToBus, l.PFrom, l.QFrom, l.PTo, l.QTo}
		})},
		{"demands", "period,demand,name,bus,p_mw,q_mvar", byPeriod(periods, r.Demands, func(d Demand) []any {
			return []any{d.Demand, d.Name, d.Bus, d.P, d.Q}
		})},
		{"shedding", "period,bus,mw", byEntry(r.Shedding, func(s Shed) []any { return []any{s.Period, s.Bus, s.MW} })},
		{"corrections", "period,outage,gen,mw", byEntry(r.Corrections, func(c Correction) []any { return []any{c.Period, c.Outage, c.Gen, c.MW} })},
	}
}

func (r *Reasons) tables() []csvFile {
	changes, broken := cmp.Or(r.Commitment, new(Commitment)).Changes, cmp.Or(r.Comparison, new(Comparison)).DCViolations
	return []csvFile{
		{"binding", "period,outage,element,kind,price,unit", byEntry(r.Binding, func(b Binding) []any {
			return []any{b.Period, deref(b.Outage), b.Element, b.Kind, b.Price, b.Unit}
		})},
		{"security_units", "period,gen,outage,element,kind", byEntry(r.SecurityUnits, func(u SecurityUnit) []any {
			return []any{u.Period, u.Gen, deref(u.Outage), u.Element, u.Kind}
		})},
		{"settlement", "gen,mwh,at_bid,at_price,make_whole", byEntry(r.Settlement, func(s Settlement) []any {
			return []any{s.Gen, s.MWh, s.AtBid, deref(s.AtPrice), deref(s.MakeWhole)}
		})},
		{"diagnosis", violationHeader + ",periods,cause,conflicts_with", byEntry(r.Diagnosis, func(d Diagnosis) []any {
			return append(violationCells(d.Violation), strings.Trim(fmt.Sprint(d.Periods), "[]"), d.Cause, strings.Join(d.ConflictsWith, "; "))
		})},
		{"mends", "period,outage,bus,mw,mvar", byEntry(r.Mends, func(m Mend) []any {
			return []any{m.Period, deref(m.Outage), m.Bus, m.MW, m.MVAr}
		})},
		{"changes", "period,gen,on", byEntry(changes, func(c Change) []any { return []any{c.Period, c.Gen, c.On} })},
		{"dc_violations", violationHeader, byEntry(broken, violationCells)},
	}
}

const violationHeader = "period,outage,element,kind,amount,unit"

func violationCells(v Violation) []any {
	return []any{v.Period, deref(v.Outage), v.Element, v.Kind, v.Amount, v.Unit}
}

// byEntry gives a row for each entry.
func byEntry[T any](entries []T, cells func(T) []any) iter.Seq[[]any] {
	return func(yield func([]any) bool) {
		for _, entry := range entries {
			if !yield(cells(entry)) {
				return
			}
		}
	}
}

// byPeriod gives a row for each period and entry, with each Series replaced by
// its value in that period.
func byPeriod[T any](periods int, entries []T, cells func(T) []any) iter.Seq[[]any] {
	return func(yield func([]any) bool) {
		for t := range periods {
			for row := range byEntry(entries, cells) {
				for i, cell := range row {
					if series, ok := cell.(Series); ok {
						row[i] = nil
						if t < len(series) {
							row[i] = series[t]
						}
					}
				}
				if !yield(append([]any{t + 1}, row...)) {
					return
				}
			}
		}
	}
}

func deref[T any](pointer *T) any {
	if pointer == nil {
		return nil
	}
	return *pointer
}

func ifSet(number int) any {
	if number == 0 {
		return nil
	}
	return number
}

func (t csvFile) write(w io.Writer) error {
	out := csv.NewWriter(w)
	record := strings.Split(t.header, ",")
	if err := out.Write(record); err != nil {
		return err
	}
	for row := range t.rows {
		for i, cell := range row {
			record[i] = formatCell(cell)
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func formatCell(cell any) string {
	switch cell := cell.(type) {
	case nil:
		return ""
	case string:
		return asText(cell)
	case float64:
		if !finite(cell) {
			return ""
		}
		return string(appendNumber(nil, cell))
	default:
		return fmt.Sprint(cell)
	}
}

// asText keeps a spreadsheet from running a name as a formula.
func asText(text string) string {
	if start := strings.TrimLeft(text, " "); start != "" && strings.ContainsAny(start[:1], "=+-@\t\r\n") {
		return "'" + text
	}
	return text
}
