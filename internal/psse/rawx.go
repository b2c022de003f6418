package psse

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
)

// rawxParser splits a RAWX file, which is JSON, into records. It goes token by token, to know their lines.
type rawxParser struct {
	*file
	text    string
	decoder *json.Decoder
	tables  tables
	// counted is the offset up to which line counts the lines.
	counted, line int
}

func parseRAWX(f *file, text string) tables {
	p := &rawxParser{file: f, text: text, decoder: json.NewDecoder(strings.NewReader(text)), tables: tables{}, line: 1}
	p.decoder.UseNumber()
	layouts := layoutsOf(35)
	p.object(func(key string) {
		if key != "network" {
			p.decode(new(json.RawMessage))
			return
		}
		p.object(func(table string) {
			if _, read := layouts[table]; read || table == "caseid" || table == "general" {
				p.readTable(table)
			} else {
				p.decode(new(json.RawMessage))
			}
		})
	})
	if len(p.tables["caseid"]) == 0 {
		p.fail(0, "", "this is not a RAWX file: it has no network.caseid")
	} else if head := p.tables["caseid"][0]; head.whole("rev", 35) != 35 {
		head.fail("rev", "version %s is not read; save the case as version 35", head.text("rev"))
	}
	return p.tables
}

// here returns the line of the next token.
func (p *rawxParser) here() int {
	rest := p.text[p.decoder.InputOffset():]
	offset := len(p.text) - len(strings.TrimLeft(rest, " \t\n,:"))
	if offset > p.counted {
		p.line += strings.Count(p.text[p.counted:offset], "\n")
		p.counted = offset
	}
	return p.line
}

func (p *rawxParser) check(err error) {
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		p.fail(1+strings.Count(strings.TrimSpace(p.text), "\n"), "",
			"the JSON ends early, so the file is cut off; copy it again")
	case err != nil:
		p.fail(p.here(), "", "this is not the JSON of a RAWX file: %v", err)
	}
}

func (p *rawxParser) decode(into any) { p.check(p.decoder.Decode(into)) }

func (p *rawxParser) expect(delimiter json.Delim) {
	token, err := p.decoder.Token()
	p.check(err)
	if token != delimiter {
		p.fail(p.here(), "", "expected %q, as in a RAWX file", delimiter.String())
	}
}

func (p *rawxParser) object(member func(key string)) {
	p.expect('{')
	for p.err == nil && p.decoder.More() {
		key, err := p.decoder.Token()
		p.check(err)
		member(strings.ToLower(fmt.Sprint(key)))
	}
	p.expect('}')
}

func (p *rawxParser) readTable(table string) {
	var names []string
	var records []*record
	p.object(func(key string) {
		switch key {
		case "fields":
			p.decode(&names)
		case "data":
			records = p.readRows(table)
		default:
			p.decode(new(json.RawMessage))
		}
	})
	places := columns{}
	for i, name := range names {
		places[strings.ToLower(name)] = i
	}
	for _, r := range records {
		r.columns = places
		if table != "general" && table != "caseid" && len(r.fields) != len(names) {
			p.fail(r.line, r.table, "the record has %d values for the table's %d fields", len(r.fields), len(names))
		}
	}
	p.tables[table] = append(p.tables[table], records...)
}

// readRows takes a list of rows, or the values of a table's only row.
func (p *rawxParser) readRows(table string) (records []*record) {
	only := &record{file: p.file, table: titleOf(table), line: p.here()}
	p.expect('[')
	for p.err == nil && p.decoder.More() {
		line := p.here()
		var value any
		p.decode(&value)
		row, isRow := value.([]any)
		if !isRow {
			only.fields = append(only.fields, fieldOf(value))
			continue
		}
		r := &record{file: p.file, table: only.table, line: line, fields: make([]string, len(row))}
		for i, item := range row {
			r.fields[i] = fieldOf(item)
		}
		records = append(records, r)
		if len(records) > maxRecords {
			p.fail(line, r.table, "there are more records than the limit of %d", maxRecords)
		}
	}
	p.expect(']')
	if only.fields != nil {
		records = append(records, only)
	}
	return records
}

func fieldOf(value any) string {
	if value == nil {
		return ""
	}
	return fmt.Sprint(value)
}
