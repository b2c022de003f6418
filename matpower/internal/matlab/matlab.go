// Package matlab evaluates the part of MATLAB that MATPOWER's data files use.
//
// There are no loops, no user functions and no access to files or commands, so
// a file can only compute values, and only a bounded amount of them. Whatever
// lies outside the subset is refused by line and construct.
package matlab

import (
	"fmt"

	"github.com/acscuc/acscuc/internal/input"
)

const (
	// maxNesting bounds brackets, operators and blocks within one another.
	maxNesting = 200
	// maxValues bounds the numbers that a file writes, copies and computes. A
	// case of 80,000 buses takes about a fifth of it.
	maxValues = 20_000_000
	// objectSize is what a node of code or a non-number counts toward maxValues.
	objectSize = 12
)

// Environment is what a file may use beyond the language.
type Environment struct {
	// Arguments are bound by position to the parameters of the function line.
	Arguments []Value
	// Functions take nothing and return these numbers, as idx_bus does.
	Functions map[string][]float64
	// Scripts set these variables when named, as define_constants does.
	Scripts map[string]map[string]float64
}

// Workspace is what a file leaves behind.
type Workspace struct {
	// Results names the results of the function line; a script has none.
	Results   []string
	Variables *Struct
}

// Run evaluates source. Errors are of type *input.Error and name the file.
func Run(file, source string, env Environment) (workspace *Workspace, err error) {
	defer catch(file, &err)
	limits := new(budget)
	code := parse(source, limits)
	m := &machine{budget: limits, env: env, variables: newStruct()}
	m.bind(code.parameters)
	m.run(code.body)
	return &Workspace{Results: code.results, Variables: m.variables}, nil
}

// refusal unwinds the recursive parser and evaluator as far as Run.
type refusal struct {
	line  int
	cause string
}

// catch turns a refusal into an error. It must be deferred.
func catch(file string, err *error) {
	switch raised := recover().(type) {
	case nil:
	case refusal:
		*err = &input.Error{File: file, Line: raised.line, Cause: raised.cause}
	default:
		panic(raised)
	}
}

// budget follows the line being read or run, and what the file has used up.
type budget struct {
	line, depth, values int
}

func (b *budget) fail(format string, args ...any) {
	b.failAt(b.line, format, args...)
}

func (*budget) failAt(line int, format string, args ...any) {
	panic(refusal{line, fmt.Sprintf(format, args...)})
}

// spend is called before the values are allocated.
func (b *budget) spend(values int) {
	b.values += values
	if b.values > maxValues {
		b.failTooLarge()
	}
}

// spendProduct is spend for sizes whose product may overflow. An empty
// dimension counts as 1, as loops still run over the others.
func (b *budget) spendProduct(sizes ...int) {
	product := 1.0
	for _, size := range sizes {
		product *= float64(max(size, 1))
	}
	b.spend(int(min(product, maxValues+1)))
}

func (b *budget) failTooLarge() {
	b.fail("the file holds or computes more than the limit of %d million values", maxValues/1_000_000)
}

func (b *budget) enter() {
	b.depth++
	if b.depth > maxNesting {
		b.fail("the code is nested deeper than the limit of %d levels", maxNesting)
	}
}

func (b *budget) leave() { b.depth-- }
