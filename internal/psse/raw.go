package psse

import (
	"slices"
	"strings"
)

// tables holds a file's records, by the names of RAWX's tables.
type tables map[string][]*record

// titles name the tables in messages, as PSS/E's own comments do.
var titles = map[string]string{
	"caseid": "case identification", "fixshunt": "fixed shunt", "acline": "branch", "sysswd": "switching device",
	"twotermdc": "two-terminal DC", "vscdc": "VSC DC line", "impcor": "impedance correction",
	"ntermdc": "multi-terminal DC", "ntermdcconv": "multi-terminal DC", "msline": "multi-section line",
	"iatrans": "inter-area transfer", "facts": "FACTS device", "swshunt": "switched shunt", "gne": "GNE device",
	"indmach": "induction machine", "sub": "substation", "subswd": "substation switching device",
}

func titleOf(table string) string {
	if title, known := titles[table]; known {
		return title
	}
	return table
}

// rawParser splits the text of a RAW file into records.
type rawParser struct {
	lines
	version int
	layouts map[string]layout
	tables  tables
	section string
}

func parseRAW(f *file, text string) tables {
	p := &rawParser{lines: lines{file: f, rest: text}, tables: tables{}, section: "caseid"}
	p.readHeading()
	p.layouts = layoutsOf(p.version)
	if p.version >= 34 {
		p.readSystemWide()
	}
	for _, p.section = range sectionsOf(p.version) {
		if p.err != nil || !p.readSection() {
			return p.tables
		}
	}
	if fields := p.next(); fields != nil && !endsData(fields) && !endsSection(fields) {
		p.fail(p.number, "", "there is more after the last section of version %d; is REV on the first line right?",
			p.version)
	}
	return p.tables
}

func (p *rawParser) readHeading() {
	fields := p.next()
	if fields == nil {
		p.fail(p.number, "", "the file is empty")
		return
	}
	if fields[0] != "0" && fields[0] != "1" && fields[0] != "" {
		p.fail(p.number, "", "this is not a RAW file, which starts with a line such as \"0, 100.0, 33\"")
	}
	head := p.add("caseid", newLayout("ic sbase rev xfrrat nxfrat"), fields)
	p.verbatim() // two lines of title
	p.verbatim()
	p.version = head.whole("rev", 30)
	if head.text("rev") == "" {
		p.checkUnmarked(head)
	} else if !slices.Contains([]int{30, 32, 33, 34, 35}, p.version) {
		head.fail("rev", "version %d is not read; save the case as version 30, 32, 33, 34 or 35", p.version)
	}
}

// checkUnmarked takes a file without REV for version 30, the last that had none, only if its buses look so.
func (p *rawParser) checkUnmarked(head *record) {
	ahead := p.lines
	if fields := ahead.next(); fields != nil && len(fields) != 10 && len(fields) != 11 {
		head.fail("rev", "the version is missing; write it as the third field, as in \"0, 100.0, 33\"")
	}
}

// readSystemWide keeps only THRSHZ. Other programs leave the whole block out.
func (p *rawParser) readSystemWide() {
	for {
		before := p.lines
		fields := p.next()
		if fields == nil || endsSection(fields) {
			return
		}
		if _, isBus := parseNumber(fields[0]); isBus {
			p.lines = before
			return
		}
		for _, field := range fields {
			if value, found := strings.CutPrefix(strings.ToUpper(field), "THRSHZ="); found {
				p.add("general", newLayout("thrshz"), []string{value})
			}
		}
	}
}

// readSection tells whether more sections follow.
func (p *rawParser) readSection() (more bool) {
	for first := true; ; first = false {
		fields := p.next()
		switch {
		case fields == nil && first && p.section == "sub":
			return false
		case fields == nil:
			p.cutOff()
			return false
		case endsData(fields):
			return false
		case endsSection(fields) && (p.section != "gne" || len(fields) == 1):
			return true
		}
		p.readRecord(fields)
	}
}

func (p *rawParser) cutOff() {
	p.fail(p.number, "", "the file ends within the %s data, so it is cut off; copy it again", titleOf(p.section))
}

// more returns the next line of a record.
func (p *rawParser) more() []string {
	fields := p.next()
	if fields == nil {
		p.cutOff()
		return []string{"0"}
	}
	return fields
}

func (p *rawParser) readRecord(fields []string) {
	layout, read := p.layouts[p.section]
	switch p.section {
	case "transformer":
		r := p.add(p.section, layout, fields)
		if r.whole("kbus", 0) == 0 {
			layout.lines = layout.lines[:4]
		}
		p.complete(r, layout)
	case "impcor":
		p.readCorrection(fields)
	case "ntermdc":
		p.readMultiTerminal(p.add(p.section, layout, fields))
	case "gne":
		if _, continues := parseNumber(fields[0]); !continues && len(fields) > 3 {
			if _, counted := parseNumber(fields[2]); counted {
				p.add(p.section, layout, fields)
			}
		}
	case "sub":
		p.readSubstation()
	default:
		if read {
			p.complete(p.add(p.section, layout, fields), layout)
		}
	}
}

// add starts a record with its first line.
func (p *rawParser) add(table string, l layout, fields []string) *record {
	r := &record{file: p.file, table: titleOf(table), columns: l.columns, line: p.number, fields: fields}
	p.checkLength(r, l.lines[0], fields)
	p.tables[table] = append(p.tables[table], r)
	if len(p.tables[table]) > maxRecords {
		p.fail(p.number, r.table, "there are more records than the limit of %d", maxRecords)
	}
	return r
}

func (p *rawParser) checkLength(r *record, l lineLayout, fields []string) {
	if len(fields) < l.least {
		p.fail(p.number, r.table, "the record is too short: the line has %d of the %d fields up to %s",
			len(fields), l.least, strings.ToUpper(l.names[l.least-1]))
	}
}

// complete reads a record's further lines, each into its own place among the fields.
func (p *rawParser) complete(r *record, l layout) {
	if len(l.lines) == 1 {
		return
	}
	fields := r.fields
	r.fields = nil
	for i, line := range l.lines {
		if i > 0 {
			fields = p.more()
			p.checkLength(r, line, fields)
		}
		padded := make([]string, len(line.names))
		copy(padded, fields)
		r.fields = append(r.fields, padded...)
		r.lines = append(r.lines, slices.Repeat([]int{p.number}, len(padded))...)
	}
}

// readCorrection makes a record of each point. From version 34 a factor is complex, and a table goes on
// over lines of six points until one of zeros.
func (p *rawParser) readCorrection(fields []string) {
	const perLine = 6
	table, width := fields[0], 2
	if p.version >= 34 {
		width = 3
	}
	for values := fields[1:]; p.err == nil; values = p.more() {
		for point := range slices.Chunk(values, width) {
			if !slices.ContainsFunc(point, isNotZero) {
				return
			}
			p.add("impcor", p.layouts["impcor"], append([]string{table}, point...))
		}
		if p.version < 34 || len(values) < perLine*width {
			return
		}
	}
}

func isNotZero(field string) bool {
	x, isNumber := parseNumber(field)
	return x != 0 || !isNumber && field != ""
}

func (p *rawParser) readMultiTerminal(head *record) {
	const most = 1000
	for range head.code("nconv", 0, 0, most) {
		p.add("ntermdcconv", p.layouts["ntermdcconv"], append([]string{head.text("name")}, p.more()...))
	}
	for range head.code("ndcbs", 0, 0, most) + head.code("ndcln", 0, 0, most) {
		p.more()
	}
}

// readSubstation passes its nodes, switches and terminals, and keeps the switches.
func (p *rawParser) readSubstation() {
	for _, table := range []string{"subnode", "subswd", "subterm"} {
		for fields := p.more(); !endsSection(fields); fields = p.more() {
			if layout, read := p.layouts[table]; read {
				p.add(table, layout, fields)
			}
		}
	}
}
