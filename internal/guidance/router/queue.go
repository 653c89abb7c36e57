package router

// queue is a binary heap of indices, the cheapest first. container/heap would allocate for each.
type queue []entry

type entry struct {
	cost  float64
	index int
}

func (q *queue) push(cost float64, index int) {
	*q = append(*q, entry{cost, index})
	for heap, i := *q, len(*q)-1; i > 0 && heap[i].cost < heap[(i-1)/2].cost; i = (i - 1) / 2 {
		heap[i], heap[(i-1)/2] = heap[(i-1)/2], heap[i]
	}
}

func (q *queue) pop() int {
	heap := *q
	first, last := heap[0], len(heap)-1
	heap[0], *q = heap[last], heap[:last]
	for i, child := 0, 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && heap[child+1].cost < heap[child].cost {
			child++
		}
		if heap[i].cost <= heap[child].cost {
			break
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
	return first.index
}
