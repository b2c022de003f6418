package matlab

import "math"

var arithmetic = map[string]func(x, y float64) float64{
	"+":  func(x, y float64) float64 { return x + y },
	"-":  func(x, y float64) float64 { return x - y },
	".*": func(x, y float64) float64 { return x * y },
	"./": func(x, y float64) float64 { return x / y },
	".^": math.Pow,
}

var relations = map[string]func(x, y float64) bool{
	"==": func(x, y float64) bool { return x == y },
	"~=": func(x, y float64) bool { return x != y },
	"!=": func(x, y float64) bool { return x != y },
	"<":  func(x, y float64) bool { return x < y },
	"<=": func(x, y float64) bool { return x <= y },
	">":  func(x, y float64) bool { return x > y },
	">=": func(x, y float64) bool { return x >= y },
	"&":  func(x, y float64) bool { return x != 0 && y != 0 },
	"|":  func(x, y float64) bool { return x != 0 || y != 0 },
}

func (m *machine) unary(op string, operand Value) Value {
	if cell, isCell := operand.(*Cell); isCell && op == "'" {
		return cell // only its order is kept, and files transpose only lists
	}
	a := m.asMatrix(operand)
	switch op {
	case "'":
		return m.transpose(a)
	case "~":
		return m.test(a, func(x float64) bool { return x == 0 })
	case "-":
		return m.transform(a, func(x float64) float64 { return -x })
	}
	return m.transform(a, func(x float64) float64 { return x })
}

func (m *machine) binary(e binary) *Matrix {
	switch e.op {
	case "&&":
		return boolean(m.holds(e.left) && m.holds(e.right))
	case "||":
		return boolean(m.holds(e.left) || m.holds(e.right))
	}
	a, b := m.matrix(e.left), m.matrix(e.right)
	if relation, found := relations[e.op]; found {
		result := m.combine(a, b, func(x, y float64) float64 { return truth(relation(x, y)) })
		result.logical = true
		return result
	}
	if operation, found := arithmetic[e.op]; found {
		return m.combine(a, b, operation)
	}
	switch {
	case e.op == "*" && a.Len() != 1 && b.Len() != 1:
		return m.product(a, b)
	case e.op == "/" && b.Len() != 1, e.op == "^" && (a.Len() != 1 || b.Len() != 1):
		m.fail("%s of %s and %s is not supported; for each element, write .%[1]s", e.op, a.Describe(), b.Describe())
	}
	return m.combine(a, b, arithmetic["."+e.op])
}

// combine works element by element, and repeats an operand along the dimensions
// in which it has one element.
func (m *machine) combine(a, b *Matrix, operation func(x, y float64) float64) *Matrix {
	shape := a.shape()
	for d, extent := range b.shape() {
		if shape[d] == 1 {
			shape[d] = extent
		} else if extent != 1 && extent != shape[d] {
			m.fail("the sizes of %s and %s do not agree", a.Describe(), b.Describe())
		}
	}
	result := m.newMatrix(shape[0], shape[1], shape[2])
	result.each(func(r, c, p int) {
		x, y := a.At(r%a.Rows, c%a.Cols, p%a.Pages), b.At(r%b.Rows, c%b.Cols, p%b.Pages)
		result.data[result.offset(r, c, p)] = operation(x, y)
	})
	return result
}

func (m *machine) transform(a *Matrix, f func(float64) float64) *Matrix {
	result := m.newMatrix(a.Rows, a.Cols, a.Pages)
	for i, x := range a.data {
		result.data[i] = f(x)
	}
	return result
}

func (m *machine) test(a *Matrix, f func(float64) bool) *Matrix {
	result := m.transform(a, func(x float64) float64 { return truth(f(x)) })
	result.logical = true
	return result
}

func (m *machine) product(a, b *Matrix) *Matrix {
	if a.Cols != b.Rows || a.Pages != 1 || b.Pages != 1 {
		m.fail("%s cannot multiply %s; for each element, write .*", a.Describe(), b.Describe())
	}
	m.spendProduct(a.Rows, a.Cols, b.Cols)
	result := m.newMatrix(a.Rows, b.Cols, 1)
	result.each(func(r, c, _ int) {
		for k, x := range a.Row(r) {
			result.Row(r)[c] += x * b.At(k, c, 0)
		}
	})
	return result
}

func (m *machine) transpose(a *Matrix) *Matrix {
	if a.Pages != 1 {
		m.fail("%s cannot be transposed", a.Describe())
	}
	result := m.newMatrix(a.Cols, a.Rows, 1)
	result.logical = a.logical
	a.each(func(r, c, _ int) { result.Row(c)[r] = a.At(r, c, 0) })
	return result
}

func (m *machine) span(from, step, to float64) *Matrix {
	const rounding = 1e-10 // so that 0:0.1:0.3 reaches its end
	count := math.Floor((to-from)/step+rounding) + 1
	if step == 0 || count < 0 {
		count = 0
	}
	if math.IsNaN(count) {
		m.fail("the range %g:%g:%g has no length", from, step, to)
	}
	result := m.newMatrix(1, int(min(count, maxValues+1)), 1)
	for i := range result.data {
		result.data[i] = from + float64(i)*step
	}
	return result
}
