package matlab

import "math"

var constants = map[string]float64{
	"Inf": math.Inf(1), "inf": math.Inf(1), "NaN": math.NaN(), "nan": math.NaN(),
	"pi": math.Pi, "eps": 0x1p-52,
}

var elementFunctions = map[string]func(float64) float64{
	"sqrt": math.Sqrt, "abs": math.Abs, "exp": math.Exp, "log": math.Log,
	"sin": math.Sin, "cos": math.Cos, "tan": math.Tan,
	"asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
	"round": math.Round, "floor": math.Floor, "ceil": math.Ceil,
}

var arrayFunctions = map[string]func(*machine, *Matrix) *Matrix{
	"find":    (*machine).find,
	"sum":     (*machine).sum,
	"mean":    (*machine).mean,
	"isnan":   func(m *machine, a *Matrix) *Matrix { return m.test(a, math.IsNaN) },
	"isinf":   func(m *machine, a *Matrix) *Matrix { return m.test(a, isInf) },
	"isempty": func(_ *machine, a *Matrix) *Matrix { return boolean(a.Len() == 0) },
	"numel":   func(_ *machine, a *Matrix) *Matrix { return scalar(float64(a.Len())) },
	"length": func(_ *machine, a *Matrix) *Matrix {
		return scalar(float64(min(a.Len(), max(a.Rows, a.Cols, a.Pages))))
	},
}

func isInf(x float64) bool { return math.IsInf(x, 0) }

func (m *machine) call(name string, args []expr) Value {
	if value := m.constant(name); value != nil {
		m.checkArguments(name, args, 0, 0)
		return value
	}
	if f, found := elementFunctions[name]; found {
		m.checkArguments(name, args, 1, 1)
		return m.transform(m.matrix(args[0]), m.keepReal(name, f))
	}
	switch name {
	case "struct":
		return m.makeStruct(args)
	case "size":
		return m.size(args)
	case "zeros", "ones":
		return m.filled(name, args)
	case "sum", "mean":
		if len(args) == 2 {
			return m.reduce(m.matrix(args[0]), m.dimension(args[1]), name == "mean")
		}
	}
	f, found := arrayFunctions[name]
	if !found {
		m.failUnknown(name)
	}
	m.checkArguments(name, args, 1, 1)
	return f(m, m.matrix(args[0]))
}

// constant returns nil if there is none of that name.
func (m *machine) constant(name string) Value {
	if x, found := constants[name]; found {
		return scalar(x)
	}
	if results := m.env.Functions[name]; len(results) > 0 {
		return scalar(results[0])
	}
	switch name {
	case "true", "false":
		return boolean(name == "true")
	case "nargin":
		return scalar(float64(len(m.env.Arguments)))
	}
	return nil
}

func (m *machine) checkArguments(name string, args []expr, least, most int) {
	if len(args) < least || len(args) > most {
		m.fail("%s with %d arguments is not supported", name, len(args))
	}
}

// keepReal refuses the arguments for which MATLAB would turn to complex numbers.
func (m *machine) keepReal(name string, f func(float64) float64) func(float64) float64 {
	return func(x float64) float64 {
		y := f(x)
		if math.IsNaN(y) && !math.IsNaN(x) {
			m.fail("%s(%g) is not a real number", name, x)
		}
		return y
	}
}

func (m *machine) makeStruct(args []expr) *Struct {
	const usage = "struct takes pairs of a name in quotes and a value"
	if len(args)%2 != 0 {
		m.fail(usage)
	}
	m.spend(4 * objectSize)
	result := newStruct()
	for i := 0; i < len(args); i += 2 {
		name, isText := m.eval(args[i]).(Text)
		if !isText {
			m.fail(usage)
		}
		value := m.eval(args[i+1])
		if cell, isCell := value.(*Cell); isCell {
			if len(cell.Items) != 1 {
				m.fail("arrays of structs are not supported; to store a cell array, write it in double braces")
			}
			value = cell.Items[0]
		}
		result.fields[string(name)] = field{value, m.line}
	}
	return result
}

// dimension returns 0 for rows, 1 for columns and 2 for pages.
func (m *machine) dimension(e expr) int {
	d := m.number(e)
	if d != 1 && d != 2 && d != 3 {
		m.fail("a dimension must be 1, 2 or 3, not %g", d)
	}
	return int(d) - 1
}

func (m *machine) size(args []expr) *Matrix {
	m.checkArguments("size", args, 1, 2)
	a := m.matrix(args[0])
	if len(args) == 2 {
		return scalar(float64(a.shape()[m.dimension(args[1])]))
	}
	extents := []float64{float64(a.Rows), float64(a.Cols)}
	if a.Pages != 1 {
		extents = append(extents, float64(a.Pages))
	}
	return &Matrix{Rows: 1, Cols: len(extents), Pages: 1, data: extents}
}

// filled is zeros or ones.
func (m *machine) filled(name string, args []expr) *Matrix {
	var extents []float64
	for _, arg := range args {
		extents = append(extents, m.matrix(arg).data...)
		if len(extents) > 3 {
			m.fail("%s with more than three dimensions is not supported", name)
		}
	}
	if len(extents) == 1 {
		extents = append(extents, extents[0])
	}
	shape := [3]int{1, 1, 1}
	for d, extent := range extents {
		if extent != math.Trunc(extent) {
			m.fail("a size must be a whole number, not %g", extent)
		}
		shape[d] = int(min(max(extent, 0), maxValues+1))
	}
	result := m.newMatrix(shape[0], shape[1], shape[2])
	for i := range result.data {
		result.data[i] = truth(name == "ones")
	}
	return result
}

func (m *machine) find(a *Matrix) *Matrix {
	m.spend(a.Len())
	var found []float64
	for i := range a.Len() {
		if a.data[a.linear(i)] != 0 {
			found = append(found, float64(i+1))
		}
	}
	if a.isRow() {
		return &Matrix{Rows: 1, Cols: len(found), Pages: 1, data: found}
	}
	return &Matrix{Rows: len(found), Cols: 1, Pages: 1, data: found}
}

func (m *machine) sum(a *Matrix) *Matrix  { return m.reduce(a, firstLongDimension(a), false) }
func (m *machine) mean(a *Matrix) *Matrix { return m.reduce(a, firstLongDimension(a), true) }

func firstLongDimension(a *Matrix) int {
	for d, extent := range a.shape() {
		if extent != 1 {
			return d
		}
	}
	return 0
}

// reduce sums or averages along dimension d.
func (m *machine) reduce(a *Matrix, d int, average bool) *Matrix {
	m.spendProduct(a.Rows, a.Cols, a.Pages)
	shape := a.shape()
	count := float64(shape[d])
	shape[d] = 1
	sums := m.newMatrix(shape[0], shape[1], shape[2])
	a.each(func(r, c, p int) {
		sums.data[sums.offset(r%sums.Rows, c%sums.Cols, p%sums.Pages)] += a.At(r, c, p)
	})
	if average {
		return m.transform(sums, func(sum float64) float64 { return sum / count })
	}
	return sums
}
