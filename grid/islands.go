package grid

import "slices"

// Islands labels each bus with its connected part once the branches in without
// are gone. Labels count from 0 in the order of each part's first bus.
func (n *Network) Islands(without ...int) (label []int, count int) {
	parent := make([]int, len(n.Buses))
	for bus := range parent {
		parent[bus] = bus
	}
	root := func(bus int) int {
		for parent[bus] != bus {
			parent[bus] = parent[parent[bus]]
			bus = parent[bus]
		}
		return bus
	}
	for k := range n.Branches {
		if branch := &n.Branches[k]; branch.InService && !slices.Contains(without, k) {
			a, b := root(branch.From), root(branch.To)
			parent[max(a, b)] = min(a, b)
		}
	}
	label = make([]int, len(n.Buses))
	for bus := range label {
		if first := root(bus); first == bus {
			label[bus] = count
			count++
		} else {
			label[bus] = label[first]
		}
	}
	return label, count
}
