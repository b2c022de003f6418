// Package sparse orders symmetric sparse matrices for elimination and factors
// them.
package sparse

import "slices"

// Pattern is an elimination order with the structure of its triangular factor.
type Pattern struct {
	// Order[k] is the node eliminated k-th, and Position is its inverse.
	Order, Position []int32
	// Below[Start[k]:Start[k+1]] holds the ascending positions of the entries
	// of column k below the diagonal, fill included.
	Start, Below []int32
}

// Analyze orders a graph of n nodes by minimum degree and finds the fill. The
// graph may be disconnected and may have repeated edges and self loops.
//
// The only empty columns are those of the last node of each connected part.
func Analyze(n int, edges [][2]int32) *Pattern {
	order, cliques := minimumDegree(adjacency(n, edges))
	p := &Pattern{Order: byHeight(order, cliques), Start: make([]int32, n+1)}
	p.Position = invert(p.Order)
	for k, node := range p.Order {
		p.Start[k+1] = p.Start[k] + int32(len(cliques[node]))
	}
	p.Below = make([]int32, p.Start[n])
	for k, node := range p.Order {
		column := p.Column(k)
		for i, neighbour := range cliques[node] {
			column[i] = p.Position[neighbour]
		}
		slices.Sort(column)
	}
	return p
}

// Column returns the positions of the entries of column k.
func (p *Pattern) Column(k int) []int32 {
	return p.Below[p.Start[k]:p.Start[k+1]]
}

// Entry returns the index in Below of the entry that joins two different
// positions, or -1 if the factor has none.
func (p *Pattern) Entry(i, j int32) int32 {
	column := min(i, j)
	offset, found := slices.BinarySearch(p.Column(int(column)), max(i, j))
	if !found {
		return -1
	}
	return p.Start[column] + int32(offset)
}

// byHeight rearranges an elimination order by height in the elimination tree,
// which keeps the fill. Columns of one height are independent, so a processor
// overlaps their work.
func byHeight(order []int32, cliques [][]int32) []int32 {
	height := make([]int32, len(order))
	next := make([]int32, len(order)+1)
	for _, node := range order {
		next[height[node]+1]++
		for _, ancestor := range cliques[node] {
			height[ancestor] = max(height[ancestor], height[node]+1)
		}
	}
	for h := range order {
		next[h+1] += next[h]
	}
	result := make([]int32, len(order))
	for _, node := range order {
		result[next[height[node]]] = node
		next[height[node]]++
	}
	return result
}

func invert(order []int32) []int32 {
	position := make([]int32, len(order))
	for k, node := range order {
		position[node] = int32(k)
	}
	return position
}
