package matlab

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// scanner reads characters for the parser. There is no stream of tokens,
// because what a blank, a sign or a quote means depends on where it stands.
type scanner struct {
	*budget
	source string
	pos    int
}

const endOfFile = 0

type bookmark struct{ pos, line int }

func (s *scanner) mark() bookmark     { return bookmark{s.pos, s.line} }
func (s *scanner) rewind(to bookmark) { s.pos, s.line = to.pos, to.line }

func (s *scanner) peek() byte { return s.ahead(0) }

func (s *scanner) ahead(n int) byte {
	if s.pos+n < len(s.source) {
		return s.source[s.pos+n]
	}
	return endOfFile
}

func (s *scanner) sees(text string) bool { return strings.HasPrefix(s.source[s.pos:], text) }

func (s *scanner) accept(text string) bool {
	found := s.sees(text)
	if found {
		s.pos += len(text)
	}
	return found
}

func (s *scanner) expect(text string) {
	s.skipBlanks()
	if !s.accept(text) {
		s.unexpected(strconv.Quote(text))
	}
}

func (s *scanner) unexpected(wanted string) {
	switch r, _ := utf8.DecodeRuneInString(s.source[s.pos:]); {
	case s.pos == len(s.source):
		s.fail("expected %s, but the file ends; is it cut off?", wanted)
	case r == '\n':
		s.fail("expected %s before the end of the line", wanted)
	case r >= utf8.RuneSelf:
		s.fail("expected %s, not the character %#U; retype it in plain ASCII", wanted, r)
	default:
		s.fail("expected %s, not %.20q", wanted, s.restOfLine())
	}
}

func (s *scanner) restOfLine() string {
	rest, _, _ := strings.Cut(s.source[s.pos:], "\n")
	return rest
}

func (s *scanner) acceptNewline() bool {
	found := s.peek() == '\n'
	if found {
		s.pos++
		s.line++
	}
	return found
}

// skipBlanks passes spaces, comments and continuations, but not the end of a
// line. It tells whether there were any.
func (s *scanner) skipBlanks() bool {
	start := s.pos
	for {
		switch c := s.peek(); {
		case isBlank(c):
			s.pos++
		case c == '%':
			s.skipComment()
		case c == '.' && s.sees("..."):
			s.skipContinuation()
		default:
			return s.pos > start
		}
	}
}

// skipContinuation also passes the comment lines that follow, which end no row.
func (s *scanner) skipContinuation() {
	s.pos += len(s.restOfLine())
	for s.acceptNewline() {
		for isBlank(s.peek()) {
			s.pos++
		}
		if s.peek() != '%' {
			return
		}
		s.skipComment()
	}
}

// skipComment stops at the end of the comment's last line. The marks of a block
// comment count only when alone on their lines, and blocks nest.
func (s *scanner) skipComment() {
	opened, depth := s.line, 0
	for {
		start := strings.LastIndexByte(s.source[:s.pos], '\n') + 1
		s.pos += len(s.restOfLine())
		switch strings.TrimSpace(s.source[start:s.pos]) {
		case "%{":
			depth++
		case "%}":
			depth--
		}
		if depth <= 0 {
			return
		}
		if !s.acceptNewline() {
			s.failAt(opened, "the block comment is never closed; add %%} on a line of its own")
		}
	}
}

// peekWord returns the name that starts here, or "".
func (s *scanner) peekWord() string {
	if !isLetter(s.peek()) {
		return ""
	}
	n := 1
	for isWordPart(s.ahead(n)) {
		n++
	}
	return s.source[s.pos : s.pos+n]
}

func (s *scanner) word() string {
	s.skipBlanks()
	word := s.peekWord()
	if word == "" {
		s.unexpected("a name")
	}
	s.pos += len(word)
	s.spend(objectSize)
	return word
}

func (s *scanner) text() Text {
	quote, start := s.source[s.pos:s.pos+1], s.pos+1
	for s.pos++; ; s.pos++ {
		if c := s.peek(); c == '\n' || c == endOfFile {
			s.fail("the text is never closed; add the closing %s", quote)
		}
		if s.accept(quote) && !s.sees(quote) {
			return Text(strings.ReplaceAll(s.source[start:s.pos-1], quote+quote, quote))
		}
	}
}

func (s *scanner) seesNumber() bool {
	return isDigit(s.peek()) || s.peek() == '.' && isDigit(s.ahead(1))
}

// exactTens are the powers of ten that go with up to 15 digits. Such digits and
// powers are exact in a float64, so their quotient is correctly rounded.
var exactTens = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// number reads an unsigned number, which seesNumber has found.
func (s *scanner) number() float64 {
	start := s.pos
	mantissa, whole := s.digits(0)
	decimals := 0
	if s.peek() == '.' && !s.seesDottedOperator() {
		s.pos++
		mantissa, decimals = s.digits(mantissa)
	}
	if !s.acceptExponent() && whole+decimals < len(exactTens) {
		return float64(mantissa) / exactTens[decimals]
	}
	written := s.source[start:s.pos]
	if i := strings.IndexAny(written, "dD"); i >= 0 { // Fortran's exponent
		written = written[:i] + "e" + written[i+1:]
	}
	// The only error left is overflow, which gives Inf here as in MATLAB.
	value, _ := strconv.ParseFloat(written, 64)
	return value
}

func (s *scanner) digits(before uint64) (value uint64, count int) {
	rest := s.source[s.pos:]
	for value = before; count < len(rest) && isDigit(rest[count]); count++ {
		value = value*10 + uint64(rest[count]-'0')
	}
	s.pos += count
	return value, count
}

func (s *scanner) seesDottedOperator() bool {
	c := s.ahead(1)
	return c == '*' || c == '/' || c == '^' || c == '\'' || c == '.' && s.ahead(2) == '.'
}

func (s *scanner) acceptExponent() bool {
	if c := s.peek(); c != 'e' && c != 'E' && c != 'd' && c != 'D' {
		return false
	}
	n := 1
	if isSign(s.ahead(n)) {
		n++
	}
	if !isDigit(s.ahead(n)) {
		return false
	}
	s.pos += n
	s.digits(0)
	return true
}

func isBlank(c byte) bool    { return c == ' ' || c == '\t' || c == '\f' }
func isSign(c byte) bool     { return c == '-' || c == '+' }
func isDigit(c byte) bool    { return '0' <= c && c <= '9' }
func isLetter(c byte) bool   { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }
func isWordPart(c byte) bool { return isLetter(c) || isDigit(c) || c == '_' }
