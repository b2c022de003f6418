package matlab

import "slices"

// binaryLevels lists the operators from the loosest to the tightest. Signs and
// powers are tighter still.
var binaryLevels = [][]string{
	{"||"}, {"&&"}, {"|"}, {"&"},
	{"==", "~=", "!=", "<=", ">=", "<", ">"},
	{":"},
	{"+", "-"},
	{"*", "/", ".*", "./"},
}

func (p *parser) expression() expr { return p.operation(0) }

func (p *parser) operation(level int) expr {
	if level == len(binaryLevels) {
		return p.signed(p.power)
	}
	left := p.operation(level + 1)
	for {
		switch op := p.operator(binaryLevels[level]...); op {
		case "":
			return left
		case ":":
			left = p.span(left, level+1)
		default:
			left = binary{op, left, p.operation(level + 1)}
		}
	}
}

func (p *parser) span(from expr, level int) expr {
	second := p.operation(level)
	if p.operator(":") == "" {
		return span{from, number(1), second}
	}
	return span{from, second, p.operation(level)}
}

// operator takes the first of the choices that comes next, or returns "".
func (p *parser) operator(choices ...string) string {
	start := p.mark()
	spaced := p.skipBlanks()
	startsElement := p.inList && spaced && isSign(p.peek()) && !isBlank(p.ahead(1))
	for _, op := range choices {
		halfOfLonger := (op == "|" || op == "&") && p.ahead(1) == op[0]
		if !startsElement && !halfOfLonger && p.accept(op) {
			return op
		}
	}
	p.rewind(start)
	return ""
}

func (p *parser) signed(operand func() expr) expr {
	p.enter()
	defer p.leave()
	p.spend(objectSize)
	p.skipBlanks()
	if c := p.peek(); isSign(c) || c == '~' {
		p.pos++
		return unary{string(c), p.signed(operand)}
	}
	return operand()
}

func (p *parser) power() expr {
	base := p.suffixed()
	for {
		op := p.operator("^", ".^")
		if op == "" {
			return base
		}
		base = binary{op, base, p.signed(p.suffixed)}
	}
}

func (p *parser) suffixed() expr {
	e := p.primary()
	for {
		start := p.mark()
		if !p.inList {
			p.skipBlanks()
		}
		_, isNumber := e.(number)
		switch {
		case p.accept("("):
			e = application{e, p.arguments()}
		case p.accept("'"), p.accept(".'"):
			e = unary{"'", e}
		case !isNumber && p.peek() == '.' && isLetter(p.ahead(1)):
			p.pos++
			e = selection{e, p.word()}
		case p.sees("{"):
			p.fail("indexing with { } is not supported")
		default:
			p.rewind(start)
			return e
		}
		p.spend(objectSize)
	}
}

func (p *parser) primary() expr {
	switch c := p.peek(); {
	case p.seesNumber():
		return number(p.number())
	case isLetter(c):
		return identifier(p.word())
	case c == '\'' || c == '"':
		return p.text()
	case p.accept("["):
		return p.list(']')
	case p.accept("{"):
		return p.list('}')
	case p.accept("("):
		defer p.setInList(false)()
		inner := p.expression()
		p.expect(")")
		return inner
	case c == '@':
		p.fail("function handles (@) are not supported")
	}
	p.unexpected("a value")
	return nil
}

func (p *parser) setInList(inList bool) (restore func()) {
	outer := p.inList
	p.inList = inList
	return func() { p.inList = outer }
}

// arguments reads from after "(" to after ")". The result is never nil.
func (p *parser) arguments() []expr {
	defer p.setInList(false)()
	args := []expr{}
	for p.skipBlanks(); !p.accept(")"); p.skipBlanks() {
		if len(args) > 0 && !p.accept(",") {
			p.unexpected(`"," or ")"`)
		}
		p.skipBlanks()
		if p.accept(":") {
			p.spend(objectSize)
			args = append(args, colon{})
		} else {
			args = append(args, p.expression())
		}
	}
	return args
}

// list reads from after the opening bracket or brace to after its closer.
func (p *parser) list(closer byte) *list {
	defer p.setInList(true)()
	l, opened := &list{isCell: closer == '}'}, p.line
	for {
		p.skipBlanks()
		switch p.peek() {
		case closer:
			p.pos++
			return l
		case endOfFile:
			p.fail("the file ends before the %q that closes the table of line %d; is it cut off?", closer, opened)
		case ';':
			p.pos++
		case '\n':
			p.acceptNewline()
		default:
			p.row(l, closer, opened)
		}
	}
}

func (p *parser) row(l *list, closer byte, opened int) {
	first := len(l.numbers)
	l.lines = append(l.lines, p.line)
	for {
		p.element(l)
		parted := p.skipBlanks()
		if p.peek() == ',' {
			p.pos++
			p.skipBlanks()
			parted = true
		}
		switch c := p.peek(); {
		case c == ';' || c == '\n' || c == closer || c == endOfFile:
			p.spend(2)
			l.widths = append(l.widths, len(l.numbers)-first)
			return
		case c == '=':
			p.fail("an assignment stands within the table of line %d; close that table with %q", opened, closer)
		case !parted:
			p.unexpected("a blank or a comma after the value")
		}
	}
}

func (p *parser) element(l *list) {
	p.spend(1)
	start := p.mark()
	value, plain := p.plainNumber()
	if !plain {
		p.rewind(start)
		l.computed = append(l.computed, element{len(l.numbers), start.line, p.expression()})
	}
	if len(l.numbers) == cap(l.numbers) { // append alone grows large slices in small steps
		l.numbers = slices.Grow(l.numbers, min(len(l.numbers), maxValues/8))
	}
	l.numbers = append(l.numbers, value)
}

// plainNumber is the fast path for an element that is a signed number and no
// more. When in doubt it says no, and the general path decides.
func (p *parser) plainNumber() (value float64, plain bool) {
	sign := 1.0
	if p.peek() == '-' {
		sign = -1
		p.pos++
	}
	if !p.seesNumber() {
		return 0, false
	}
	value = sign * p.number()
	n := 0
	for isBlank(p.ahead(n)) {
		n++
	}
	switch c := p.ahead(n); c {
	case ';', ',', '\n', ']', '%':
		return value, true
	case '-', '.':
		return value, n > 0 && isDigit(p.ahead(n+1))
	default:
		return value, n > 0 && isWordPart(c)
	}
}
