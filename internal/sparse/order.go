package sparse

import "slices"

// InOrder finds the fill of a graph whose nodes are eliminated in a given order.
func InOrder(order []int32, edges [][2]int32) *Pattern {
	p := &Pattern{Order: order, Position: invert(order), Start: make([]int32, len(order)+1)}
	columns := make([][]int32, len(order))
	for _, edge := range edges {
		if i, j := p.Position[edge[0]], p.Position[edge[1]]; i != j {
			columns[min(i, j)] = append(columns[min(i, j)], max(i, j))
		}
	}
	for k := range columns {
		slices.Sort(columns[k])
		column := slices.Compact(columns[k])
		p.Below = append(p.Below, column...)
		p.Start[k+1] = int32(len(p.Below))
		if len(column) > 0 {
			columns[column[0]] = append(columns[column[0]], column[1:]...)
		}
	}
	return p
}
