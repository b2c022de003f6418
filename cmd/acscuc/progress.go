package main

import (
	"fmt"

	"github.com/acscuc/acscuc/schedule"
)

// progressTable prints a line for each round, under a heading.
type progressTable struct {
	term    *terminal
	started bool
}

const progressColumns = "%5v  %-8v %12v %12v %12v %8v %13v %8v %7v"

func (p *progressTable) add(r schedule.Round) {
	if !p.started {
		p.started = true
		p.term.note(fmt.Sprintf(progressColumns, "round", "phase", "estimate", "cost", "best", "gap", "fictitious MW", "insecure", "seconds"))
	}
	p.term.note(fmt.Sprintf(progressColumns, r.Number, r.Phase,
		orDash(r.Estimate, dollars), orDash(r.Cost, dollars), orDash(r.Best, dollars), orDash(r.Gap, percent),
		fmt.Sprintf("%.2f", r.FictitiousMW), r.InsecureOutages, fmt.Sprintf("%.1f", r.Seconds)))
}
