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
// The order is a postorder of the elimination tree: each connected part is
// contiguous, and the only empty columns are the last of each part.
func Analyze(n int, edges [][2]int32) *Pattern {
	order, cliques := minimumDegree(adjacency(n, edges))
	p := &Pattern{Order: postorder(order, cliques), Start: make([]int32, n+1)}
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

// postorder rearranges an elimination order so that each subtree is
// contiguous, which keeps the fill and makes better use of the cache.
func postorder(order []int32, cliques [][]int32) []int32 {
	position := invert(order)
	parent := make([]int32, len(order))
	size := make([]int32, len(order))
	for _, node := range order {
		size[node]++
		parent[node] = none
		for _, other := range cliques[node] {
			if parent[node] == none || position[other] < position[parent[node]] {
				parent[node] = other
			}
		}
		if parent[node] != none {
			size[parent[node]] += size[node]
		}
	}
	// From the roots down, each node takes the end of its parent's free range.
	result := make([]int32, len(order))
	free := make([]int32, len(order))
	rootsFree := int32(len(order))
	for _, node := range slices.Backward(order) {
		end := &rootsFree
		if parent[node] != none {
			end = &free[parent[node]]
		}
		free[node] = *end - 1
		result[free[node]] = node
		*end -= size[node]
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
