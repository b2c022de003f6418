package sparse

import "math"

// adjacency returns each node's distinct neighbours, with room for some fill.
func adjacency(n int, edges [][2]int32) [][]int32 {
	const spare = 3
	degree := make([]int32, n)
	for _, edge := range edges {
		degree[edge[0]]++
		degree[edge[1]]++
	}
	arena := make([]int32, 2*len(edges)+spare*n)
	lists := make([][]int32, n)
	for node, d := range degree {
		lists[node], arena = arena[:0:d+spare], arena[d+spare:]
	}
	for _, edge := range edges {
		if a, b := edge[0], edge[1]; a != b {
			lists[a] = append(lists[a], b)
			lists[b] = append(lists[b], a)
		}
	}
	seenBy := make([]int, n)
	for node, list := range lists {
		distinct := list[:0]
		for _, other := range list {
			if seenBy[other] != node+1 {
				seenBy[other] = node + 1
				distinct = append(distinct, other)
			}
		}
		lists[node] = distinct
	}
	return lists
}

// ranksPerDegree is how finely nodes are ranked.
const ranksPerDegree = 3

// rank is a node's degree, discounted for those of its neighbours that the last
// elimination has already joined to each other. It is the root of the fill that
// the node may cause, which ranks better than the plain degree: on meshed grids
// the factorisation takes up to a third less work.
func rank(degree, joined int) int {
	return int(ranksPerDegree * math.Sqrt(float64(degree*(degree-1)-joined*(joined-1))))
}

// minimumDegree eliminates the graph in place, and returns the order and the
// neighbours that each node had when its turn came.
//
// The elimination graph is kept explicitly. That costs about as much as one
// scalar factorisation, and gives exact degrees.
func minimumDegree(lists [][]int32) (order []int32, cliques [][]int32) {
	queue := newRankQueue(len(lists))
	for node, list := range lists {
		queue.push(int32(node), rank(len(list), 0))
	}
	order = make([]int32, len(lists))
	seen := make([]int, len(lists))
	stamp := 0
	for k := range order {
		pivot := queue.pop()
		order[k] = pivot
		for _, node := range lists[pivot] {
			stamp++
			seen[node] = stamp
			queue.remove(node)
			lists[node] = absorb(lists[node], pivot, lists[pivot], seen, stamp)
			queue.push(node, rank(len(lists[node]), len(lists[pivot])-1))
		}
	}
	return order, lists
}

// absorb replaces pivot in list by the members of clique that list lacks and
// that are not stamped yet.
func absorb(list []int32, pivot int32, clique []int32, seen []int, stamp int) []int32 {
	at := 0
	for i, node := range list {
		seen[node] = stamp
		if node == pivot {
			at = i
		}
	}
	last := len(list) - 1
	list[at] = list[last]
	list = list[:last]
	for _, node := range clique {
		if seen[node] != stamp {
			list = append(list, node)
		}
	}
	return list
}

// rankQueue keeps a ring of nodes for each rank. A ring is first in, first
// out, which spreads ties over the graph and so gives less fill.
type rankQueue struct {
	next, previous []int32 // n nodes, then the head of each rank's ring
	n, lowest      int32
}

func newRankQueue(n int) *rankQueue {
	size := int32(n + ranksPerDegree*n)
	q := &rankQueue{next: make([]int32, size), previous: make([]int32, size), n: int32(n)}
	for head := q.n; head < size; head++ {
		q.next[head], q.previous[head] = head, head
	}
	return q
}

func (q *rankQueue) push(node int32, rank int) {
	head := q.n + int32(rank)
	tail := q.previous[head]
	q.next[tail], q.previous[node] = node, tail
	q.next[node], q.previous[head] = head, node
	q.lowest = min(q.lowest, int32(rank))
}

func (q *rankQueue) remove(node int32) {
	q.next[q.previous[node]] = q.next[node]
	q.previous[q.next[node]] = q.previous[node]
}

func (q *rankQueue) pop() int32 {
	for q.next[q.n+q.lowest] >= q.n {
		q.lowest++
	}
	node := q.next[q.n+q.lowest]
	q.remove(node)
	return node
}
