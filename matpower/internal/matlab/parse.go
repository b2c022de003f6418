package matlab

import "slices"

// parser turns source into statements.
type parser struct {
	scanner
	inList bool // directly within brackets or braces, where blanks part elements
}

var (
	blockEnds       = []string{"end", "endif", "endfunction", "else", "elseif", "function"}
	refusedKeywords = []string{"for", "parfor", "while", "do", "switch", "try", "global", "persistent", "classdef"}
)

func parse(source string, limits *budget) *program {
	limits.line = 1
	p := &parser{scanner: scanner{budget: limits, source: source}}
	code := new(program)
	p.skipSeparators()
	isFunction := p.peekWord() == "function"
	if isFunction {
		p.functionLine(code)
	}
	code.body = p.block()
	if word := p.peekWord(); isFunction && (word == "end" || word == "endfunction") {
		p.word()
		p.skipSeparators()
	}
	if p.peekWord() == "function" {
		p.fail("a function after other code is not supported; keep one function, at the top of the file")
	}
	if p.pos < len(source) {
		p.unexpected("the end of the file")
	}
	return code
}

func (p *parser) skipSeparators() {
	for p.skipBlanks(); p.acceptNewline() || p.accept(";") || p.accept(","); {
		p.skipBlanks()
	}
}

func (p *parser) functionLine(code *program) {
	p.word()
	p.skipBlanks()
	if p.accept("[") {
		code.results = p.names("]")
	} else {
		code.results = []string{p.word()}
	}
	p.expect("=")
	p.word()
	// People name the function after the file, even if that is "case-2.1".
	for c := p.peek(); isWordPart(c) || c == '-' || c == '.' && !p.sees("..."); c = p.peek() {
		p.pos++
	}
	p.skipBlanks()
	if p.accept("(") {
		code.parameters = p.names(")")
	}
}

func (p *parser) names(closer string) []string {
	var names []string
	for p.skipBlanks(); !p.accept(closer); p.skipBlanks() {
		if p.accept("~") {
			p.spend(objectSize)
			names = append(names, "~")
		} else {
			names = append(names, p.word())
		}
		p.skipBlanks()
		p.accept(",")
	}
	return names
}

// block stops before the word that ends it.
func (p *parser) block() []statement {
	p.enter()
	defer p.leave()
	var body []statement
	for p.skipSeparators(); p.peek() != endOfFile && !slices.Contains(blockEnds, p.peekWord()); p.skipSeparators() {
		line := p.line
		body = append(body, statement{line, p.action()})
		if !p.atStatementEnd() {
			p.unexpected("the end of the statement")
		}
	}
	return body
}

func (p *parser) atStatementEnd() bool {
	p.skipBlanks()
	c := p.peek()
	return c == ';' || c == ',' || c == '\n' || c == endOfFile || slices.Contains(blockEnds, p.peekWord())
}

func (p *parser) action() any {
	switch word := p.peekWord(); {
	case p.accept("["):
		return p.unpacking()
	case word == "":
		p.unexpected("a statement such as name = value")
	case word == "if":
		return p.choice()
	case slices.Contains(refusedKeywords, word):
		p.fail("%q is not supported; %s", word, resaveAdvice)
	}
	name := p.word()
	if p.atStatementEnd() {
		return command(name)
	}
	return p.assignmentOrCall(name)
}

const resaveAdvice = "write the values out, for example with MATPOWER's savecase"

func (p *parser) unpacking() unpacking {
	names := p.names("]")
	p.expect("=")
	function := p.word()
	p.skipBlanks()
	if p.accept("(") && len(p.arguments()) > 0 {
		p.fail("taking several results from %s(...) is not supported", function)
	}
	return unpacking{names, function}
}

func (p *parser) assignmentOrCall(name string) any {
	a := assignment{path: []string{name}}
	for p.accept(".") {
		a.path = append(a.path, p.word())
		if len(a.path) > maxNesting {
			p.fail("fields are nested deeper than the limit of %d levels", maxNesting)
		}
	}
	p.skipBlanks()
	if p.accept("(") {
		a.subscripts = p.arguments()
	}
	switch p.skipBlanks(); {
	case len(a.path) == 1 && p.atStatementEnd():
		return command(name + "(...)") // refused if reached, so a check may guard an error(...)
	case p.sees("{"):
		p.fail("indexing with { } is not supported; write the whole cell array")
	case p.sees("."):
		p.fail("arrays of structs are not supported")
	case p.peek() == endOfFile:
		p.unexpected(`"="`)
	case p.sees("==") || !p.accept("="):
		p.fail("the statement that starts with %q is not supported, as it is no assignment; remove it or put %% before it", name)
	}
	a.value = p.expression()
	return a
}

func (p *parser) choice() choice {
	opened := p.line
	var branches choice
	for word := p.word(); word != "end" && word != "endif"; word = p.word() {
		var b branch
		if word != "else" {
			b.condition = p.expression()
		}
		b.body = p.block()
		branches = append(branches, b)
		next := p.peekWord()
		if goesOn := word != "else" && (next == "else" || next == "elseif"); !goesOn && next != "end" && next != "endif" {
			p.failAt(opened, `this "if" has no "end"; is the file cut off?`)
		}
	}
	return branches
}
