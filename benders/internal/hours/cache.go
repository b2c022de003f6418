package hours

import (
	"crypto/sha256"
	"encoding/binary"
	"maps"

	"github.com/acscuc/acscuc/slave"
)

// rememberedBatches bounds the memory that old answers take.
const rememberedBatches = 6

// cache holds the replies that recent batches asked for.
type cache struct {
	replies map[fingerprint]*reply
	batches int
}

type fingerprint [sha256.Size]byte

// reply is a task's answer, or why it has none.
type reply struct {
	answer *slave.Answer
	err    error
	key    fingerprint
	batch  int // the last that asked for it
}

// lookUp returns a reply for each task, and the tasks whose replies are yet to be filled in.
func (c *cache) lookUp(tasks []slave.Task, twin []int) (replies []*reply, fresh []int) {
	if len(tasks) == 0 {
		return nil, nil
	}
	if c.replies == nil {
		c.replies = map[fingerprint]*reply{}
	}
	c.batches++
	for i := range tasks {
		key := fingerprintOf(&tasks[i], twin)
		if c.replies[key] == nil {
			c.replies[key], fresh = &reply{key: key}, append(fresh, i)
		}
		c.replies[key].batch = c.batches
		replies = append(replies, c.replies[key])
	}
	maps.DeleteFunc(c.replies, func(_ fingerprint, r *reply) bool { return r.batch < c.batches-rememberedBatches })
	return replies, fresh
}

func (c *cache) forget(r *reply) { delete(c.replies, r.key) }

// fingerprintOf covers what a task asks, and not the hints that it carries.
func fingerprintOf(task *slave.Task, twin []int) (key fingerprint) {
	hash := sha256.New()
	write := func(parts ...any) {
		for _, part := range parts {
			_ = binary.Write(hash, binary.LittleEndian, part) // a hash takes any bytes
		}
	}
	write(task.Goal)
	for _, hour := range task.Hours {
		write(int64(twin[hour.Period]), hour.On, hour.Low, hour.High, hour.Optional, hour.ShuntOn, hour.Taps,
			hour.Suspects == nil)
		for _, outages := range [][]int{hour.Conceded, hour.Suspects} {
			write(int64(len(outages)))
			for _, outage := range outages {
				write(int64(outage))
			}
		}
	}
	hash.Sum(key[:0])
	return key
}
