package matlab

import "slices"

func (m *machine) list(l *list) Value {
	start := m.line
	defer func() { m.line = start }()

	blocks := map[int]Value{} // the elements that are not single numbers
	logicals := 0
	for _, e := range l.computed {
		m.line = e.line
		value := m.eval(e.value)
		if a, isMatrix := value.(*Matrix); isMatrix && a.Len() == 1 {
			l.numbers[e.index] = a.data[0]
		} else {
			blocks[e.index] = value
		}
		if a, isMatrix := value.(*Matrix); isMatrix && a.logical {
			logicals++
		}
	}
	if l.isCell {
		return m.cell(l, blocks)
	}
	var result *Matrix
	if len(blocks) > 0 {
		result = m.concatenate(l, blocks)
	} else {
		result = &Matrix{
			Rows: len(l.widths), Cols: m.commonWidth(l.widths, l.lines), Pages: 1, data: l.numbers, lines: l.lines,
		}
	}
	result.logical = logicals > 0 && logicals == len(l.numbers)
	return result
}

func (m *machine) cell(l *list, blocks map[int]Value) *Cell {
	m.commonWidth(l.widths, l.lines)
	m.spendProduct(objectSize, len(l.numbers))
	cell := &Cell{Items: make([]Value, len(l.numbers)), Rows: len(l.widths)}
	for i, x := range l.numbers {
		if block, found := blocks[i]; found {
			cell.Items[i] = m.clone(block)
		} else {
			cell.Items[i] = scalar(x)
		}
	}
	return cell
}

// commonWidth refuses ragged rows, as MATLAB does: there is no telling which
// column a short row lacks. It blames the first row that is unlike most.
func (m *machine) commonWidth(widths, lines []int) int {
	if len(widths) == 0 {
		return 0
	}
	if slices.Min(widths) == slices.Max(widths) {
		return widths[0]
	}
	counts, usual := map[int]int{}, widths[0]
	for _, width := range widths {
		counts[width]++
		if counts[width] > counts[usual] {
			usual = width
		}
	}
	odd := slices.IndexFunc(widths, func(width int) bool { return width != usual })
	m.failAt(lines[odd], "this row has %d values, but other rows of its table have %d; "+
		"look for a missing or extra value or a decimal comma, or pad short rows with 0", widths[odd], usual)
	return 0
}

// concatenate is the general case of brackets, as in [mpc.gen; added].
func (m *machine) concatenate(l *list, blocks map[int]Value) *Matrix {
	result := &Matrix{Pages: 1}
	var widths []int
	next := 0
	for r, count := range l.widths {
		m.line = l.lines[r]
		m.spendProduct(objectSize, count)
		var parts []*Matrix
		for end := next + count; next < end; next++ {
			part := scalar(l.numbers[next])
			if block, found := blocks[next]; found {
				part = m.asMatrix(block)
			}
			if part.Len() > 0 {
				parts = append(parts, part)
			}
		}
		widths = append(widths, m.appendSideBySide(result, parts)...)
	}
	result.Rows, result.Cols = len(widths), m.commonWidth(widths, result.lines)
	return result
}

// appendSideBySide adds rows to the data of a matrix and returns their widths.
func (m *machine) appendSideBySide(to *Matrix, parts []*Matrix) (widths []int) {
	if len(parts) == 0 {
		return nil
	}
	first, width := parts[0], 0
	for _, part := range parts {
		if part.Rows != first.Rows || part.Pages != 1 {
			m.fail("%s cannot stand beside %s", part.Describe(), first.Describe())
		}
		width += part.Cols
	}
	m.spendProduct(first.Rows, width+3)
	for row := range first.Rows {
		for _, part := range parts {
			to.data = append(to.data, part.Row(row)...)
		}
		line := first.Line(row, 0)
		if line == 0 {
			line = m.line
		}
		to.lines, widths = append(to.lines, line), append(widths, width)
	}
	return widths
}
