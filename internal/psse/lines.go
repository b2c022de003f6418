package psse

import (
	"strings"
	"unicode"
)

// maxFields is several times the widest line of any version.
const maxFields = 500

// lines hands out a text file's lines, split into fields.
type lines struct {
	*file
	rest string
	// number is that of the line last taken.
	number int
}

// verbatim returns the next line, empty or not, that is not a heading of PSS/E's.
func (l *lines) verbatim() (line string, ok bool) {
	for l.rest != "" && l.err == nil {
		line, l.rest, _ = strings.Cut(l.rest, "\n")
		l.number++
		if !strings.HasPrefix(strings.TrimSpace(line), "@!") {
			return line, true
		}
	}
	return "", false
}

// next returns the fields of the next line that has any, or nil at the end of the file or after a fault.
func (l *lines) next() []string {
	for {
		line, ok := l.verbatim()
		if !ok {
			return nil
		}
		fields, fault := split(line)
		if fault != "" {
			l.fail(l.number, "", "%s", fault)
			return nil
		}
		if strings.Join(fields, "") != "" {
			return fields
		}
	}
}

// split follows PSS/E's free format: a comma or blanks part the fields, two commas leave one empty,
// and a slash outside quotes starts a comment.
func split(line string) (fields []string, fault string) {
	for len(fields) <= maxFields {
		line = strings.TrimLeftFunc(line, unicode.IsSpace)
		if line == "" || line[0] == '/' {
			return fields, ""
		}
		field, rest, closed := cutField(line)
		if !closed {
			return nil, "a quote is not closed; is the file cut off?"
		}
		fields = append(fields, field)
		line = strings.TrimPrefix(strings.TrimLeftFunc(rest, unicode.IsSpace), ",")
	}
	return nil, "the line has more fields than any record; are its line ends lost?"
}

func endsField(r rune) bool { return r == ',' || r == '/' || unicode.IsSpace(r) }

// cutField takes a quote within a word, as in 'O'HARE', for a part of the text.
func cutField(line string) (field, rest string, closed bool) {
	quote := line[0]
	if quote != '\'' && quote != '"' {
		if end := strings.IndexFunc(line, endsField); end >= 0 {
			return line[:end], line[end:], true
		}
		return line, "", true
	}
	for i := 1; i < len(line); i++ {
		if line[i] == quote && (i+1 == len(line) || strings.IndexByte(", \t/", line[i+1]) >= 0) {
			return line[1:i], line[i+1:], true
		}
	}
	return "", "", false
}

// endsSection tells whether a line is the 0 that follows a section's last record.
func endsSection(fields []string) bool { return fields[0] == "0" }

// endsData tells whether a line is the Q that leaves all further sections empty.
func endsData(fields []string) bool {
	return strings.EqualFold(fields[0], "Q") && strings.Join(fields[1:], "") == ""
}
