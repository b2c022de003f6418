package matlab

import (
	"math"
	"strings"
)

// machine runs statements. Without loops each runs at most once, so a literal's
// storage can be handed to the value that it makes.
type machine struct {
	*budget
	env       Environment
	variables *Struct
	ends      []int // what "end" stands for in the subscripts being evaluated
	returned  bool
}

func (m *machine) bind(parameters []string) {
	for i, name := range parameters[:min(len(parameters), len(m.env.Arguments))] {
		m.set(name, m.clone(m.env.Arguments[i]))
	}
}

func (m *machine) set(name string, value Value) {
	m.spend(objectSize)
	m.variables.fields[name] = field{value, m.line}
}

func (m *machine) run(body []statement) {
	for _, s := range body {
		if m.returned {
			return
		}
		m.line = s.line
		switch action := s.action.(type) {
		case assignment:
			m.assign(action)
		case unpacking:
			m.unpack(action)
		case command:
			m.command(string(action))
		case choice:
			m.choose(action)
		}
	}
}

func (m *machine) command(name string) {
	if name == "return" {
		m.returned = true
		return
	}
	constants, known := m.env.Scripts[name]
	if !known {
		m.fail("%q is not a supported command; remove it, or check whether the file is cut off", name)
	}
	for constant, value := range constants {
		m.set(constant, scalar(value))
	}
}

func (m *machine) unpack(u unpacking) {
	results, known := m.env.Functions[u.function]
	if !known {
		m.failUnknown(u.function)
	}
	if len(u.names) > len(results) {
		m.fail("%s has %d results, not %d", u.function, len(results), len(u.names))
	}
	for i, name := range u.names {
		m.set(name, scalar(results[i]))
	}
}

func (m *machine) choose(branches choice) {
	for _, b := range branches {
		if b.condition == nil || m.holds(b.condition) {
			m.run(b.body)
			return
		}
	}
}

// holds is MATLAB's test: there are elements, and none is 0.
func (m *machine) holds(condition expr) bool {
	a := m.matrix(condition)
	m.spend(a.Len())
	for _, x := range a.data {
		if math.IsNaN(x) {
			m.fail("NaN is neither true nor false")
		}
		if x == 0 {
			return false
		}
	}
	return a.Len() > 0
}

func (m *machine) assign(a assignment) {
	value := m.eval(a.value)
	literal, isLiteral := a.value.(*list)
	if !isLiteral {
		value = m.clone(value)
	}
	last := len(a.path) - 1
	owner, name := m.reach(a.path[:last]), a.path[last]
	if a.subscripts == nil {
		owner.fields[name] = field{value, m.line}
		return
	}
	if owner.Field(name) == nil {
		owner.fields[name] = field{m.newMatrix(0, 0, 1), m.line}
	}
	target := m.asMatrix(owner.Field(name))
	if isLiteral && !literal.isCell && len(literal.numbers) == 0 {
		m.remove(target, a.subscripts)
	} else {
		m.store(target, a.subscripts, m.asMatrix(value))
	}
}

// reach returns the struct at the end of a path, and makes those that are missing.
func (m *machine) reach(path []string) *Struct {
	owner := m.variables
	for i, name := range path {
		value := owner.Field(name)
		if a, isMatrix := value.(*Matrix); value == nil || isMatrix && a.Len() == 0 {
			m.spend(4 * objectSize)
			value = newStruct()
			owner.fields[name] = field{value, m.line}
		}
		inner, isStruct := value.(*Struct)
		if !isStruct {
			m.fail("%s is %s, so it has no fields", strings.Join(path[:i+1], "."), value.Describe())
		}
		owner = inner
	}
	return owner
}

func (m *machine) eval(e expr) Value {
	m.enter()
	defer m.leave()
	switch e := e.(type) {
	case number:
		return scalar(float64(e))
	case Text:
		return e
	case identifier:
		return m.lookUp(string(e))
	case selection:
		return m.selectField(e)
	case application:
		return m.apply(e)
	case unary:
		return m.unary(e.op, m.eval(e.operand))
	case binary:
		return m.binary(e)
	case span:
		return m.span(m.number(e.from), m.number(e.step), m.number(e.to))
	case *list:
		return m.list(e)
	}
	m.fail(`a bare ":" is only supported as a subscript`)
	return nil
}

func (m *machine) matrix(e expr) *Matrix { return m.asMatrix(m.eval(e)) }

func (m *machine) asMatrix(value Value) *Matrix {
	a, isMatrix := value.(*Matrix)
	if !isMatrix {
		m.fail("expected numbers here, not %s", value.Describe())
	}
	return a
}

func (m *machine) number(e expr) float64 { return m.asNumber(m.eval(e)) }

func (m *machine) asNumber(value Value) float64 {
	a := m.asMatrix(value)
	if a.Len() != 1 {
		m.fail("expected one number here, not %s", a.Describe())
	}
	return a.data[0]
}

func (m *machine) lookUp(name string) Value {
	if name == "end" && len(m.ends) > 0 {
		return scalar(float64(m.ends[len(m.ends)-1]))
	}
	if value := m.variables.Field(name); value != nil {
		return value
	}
	return m.call(name, nil)
}

func (m *machine) selectField(s selection) Value {
	from := m.eval(s.from)
	owner, isStruct := from.(*Struct)
	if !isStruct {
		m.fail("%s has no field %q", from.Describe(), s.name)
	}
	value := owner.Field(s.name)
	if value == nil {
		m.fail("the field %q is used before it is set", s.name)
	}
	return value
}

func (m *machine) apply(a application) Value {
	if name, isName := a.to.(identifier); isName && m.variables.Field(string(name)) == nil {
		return m.call(string(name), a.args)
	}
	return m.index(m.matrix(a.to), a.args)
}

func (m *machine) failUnknown(name string) {
	m.fail("%q is neither a variable nor a supported function; check its spelling, or %s", name, resaveAdvice)
}
