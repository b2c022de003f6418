package psse

import (
	"math"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/internal/input"
)

// maxListBytes bounds a .con, .mon, .sub or .rop file.
const maxListBytes = 32 << 20

// statements reads the .con, .mon and .sub files, which have a statement of words on each line.
type statements struct {
	lines
	// words is what is left of the statement at hand.
	words []string
	text  string
}

func openLines(path string) (lines, error) {
	text, err := input.ReadText(path, maxListBytes)
	return lines{file: &file{path: path}, rest: text.Content}, err
}

// advance goes to the next statement. It wants the last one to have been understood whole.
func (s *statements) advance() bool {
	if len(s.words) > 0 {
		s.refuse()
	}
	for {
		line, ok := s.verbatim()
		if !ok {
			return false
		}
		s.text = strings.TrimSpace(line)
		if isComment(s.text) {
			continue
		}
		words, fault := split(s.text)
		if fault != "" {
			s.fault("%s", fault)
			return false
		}
		s.words = slices.DeleteFunc(words, func(word string) bool { return word == "" })
		if len(s.words) > 0 {
			return true
		}
	}
}

func isComment(line string) bool {
	words := strings.Fields(line)
	return len(words) == 0 || strings.EqualFold(words[0], "COM") || strings.ContainsAny(words[0][:1], "/!#")
}

// within goes to the next statement of a block that opened on a line, and is false at the block's END.
func (s *statements) within(opened int) bool {
	if !s.advance() {
		s.fail(opened, "", "no END closes this, so the file is cut off; copy it again")
		return false
	}
	return !s.take("END")
}

// each reads the statements up to the file's own END.
func (s *statements) each(read func()) {
	ended, count := false, 0
	for s.advance() {
		switch {
		case s.take("END"):
			ended = true
		case s.take("BUSNUMBERS", "BUSNAMES"): // either is known by its look
		default:
			if ended {
				s.warn(s.number, "PSS/E stops at the END before this line; what follows is read too")
			}
			ended, count = false, count+1
			read()
		}
	}
	if count == 0 {
		s.fail(s.number, "", "the file holds no statement")
	} else if !ended {
		s.warn(s.number, "the file has no END of its own; is it cut off?")
	}
}

func (s *statements) fault(format string, args ...any) {
	s.fail(s.number, "", format, args...)
	s.words = nil
}

func (s *statements) refuse() {
	s.fault("%.80q is not a statement that acscuc reads; rewrite or remove it", s.text)
}

func (s *statements) sees(keywords ...string) bool {
	return len(s.words) > 0 && slices.ContainsFunc(keywords,
		func(k string) bool { return strings.EqualFold(k, s.words[0]) })
}

// take passes the next word if it is one of some keywords.
func (s *statements) take(keywords ...string) bool {
	seen := s.sees(keywords...)
	if seen {
		s.words = s.words[1:]
	}
	return seen
}

func (s *statements) expect(keywords ...string) {
	if !s.take(keywords...) {
		s.refuse()
	}
}

func (s *statements) word(what string) string {
	if len(s.words) == 0 {
		s.fault("the statement is too short: %s is missing", what)
		return ""
	}
	word := strings.TrimSpace(s.words[0])
	s.words = s.words[1:]
	return word
}

func (s *statements) seesNumber() bool {
	if len(s.words) == 0 {
		return false
	}
	_, isNumber := parseNumber(s.words[0])
	return isNumber
}

func (s *statements) amount(what string) float64 {
	word := s.word(what)
	x, ok := parseNumber(word)
	if !ok || x < 0 {
		s.fault("expected %s, a number of 0 or more, and not %.20q", what, word)
		return 0
	}
	return x
}

func (s *statements) integer(what string) int {
	x := s.amount(what)
	if x != math.Round(x) || x > math.MaxInt32 {
		s.fault("expected %s, a whole number, and not %g", what, x)
		return 0
	}
	return int(x)
}
