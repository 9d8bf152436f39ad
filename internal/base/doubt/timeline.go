package doubt

import "math"

// The directions of a step from one time to the next.
const (
	rise = iota
	tie
	fall
	directions
)

type keyValues [mostKeys]string

// A timeline counts the steps between the sampled times of one group.
type timeline struct {
	group               string
	rows                int
	last                stamp
	lastText            string
	firstKeys, lastKeys keyValues
	recurs              [mostKeys]bool // the key has come back to its first value
	byReading           [readings]steps
}

// steps are the steps of a timeline under one reading of its dates.
type steps struct {
	unfit      bool // some date cannot be read in this way
	count      [directions]int
	keyChanges [mostKeys][directions]int
	// These are the ends of the first fall that no change of the clocks explains.
	setbackFrom, setbackTo string
}

func (t *timeline) add(now stamp, text string, keys keyValues) {
	if t.rows == 0 {
		t.firstKeys = keys
	}
	var changed [mostKeys]bool
	for k := range keys {
		changed[k] = t.rows > 0 && keys[k] != t.lastKeys[k]
		t.recurs[k] = t.recurs[k] || changed[k] && keys[k] == t.firstKeys[k]
	}
	for r := range t.byReading {
		s := &t.byReading[r]
		if s.unfit = s.unfit || math.IsNaN(now.seconds[r]); s.unfit || t.rows == 0 {
			continue
		}
		step := now.seconds[r] - t.last.seconds[r]
		if now.hasClock && !now.hasDate && math.Abs(step) < day { // A clock takes the shorter way round midnight.
			step -= day * math.Ceil(step/day-0.5)
		}
		direction := tie
		if step > 0 {
			direction = rise
		} else if step < 0 {
			direction = fall
		}
		s.count[direction]++
		for k := range changed {
			if changed[k] {
				s.keyChanges[k][direction]++
			}
		}
		// Clocks and plain numbers may wrap around, and summer time ends with a step of an hour.
		if now.hasDate && t.last.hasDate && step < -hour && s.setbackTo == "" {
			s.setbackFrom, s.setbackTo = t.lastText, text
		}
	}
	t.rows, t.last, t.lastText, t.lastKeys = t.rows+1, now, text, keys
}

// runsBackward reports whether nearly all steps fall. In long format each series may start with a rise.
func (s *steps) runsBackward(long bool) bool {
	return s.count[fall] > 4*s.count[rise] || long && s.count[fall] > s.count[rise]
}

// longFormatKey returns the key that tells several series apart, or -1, and what their times do.
func (s *steps) longFormatKey(keys int, recurs [mostKeys]bool) (k int, how string) {
	along, against := rise, fall
	if s.count[fall] > s.count[rise] {
		along, against = fall, rise
	}
	ties, restarts := s.count[tie], s.count[against]
	for k, changes := range s.keyChanges[:keys] {
		// Sorted by time, the key changes wherever the time does not, duplicate rows aside.
		if recurs[k] && ties > 0 && 2*ties >= s.count[along] && 10*changes[tie] >= 9*ties {
			return k, "repeats"
		}
		// Sorted by series, the key changes where the time starts again, and hardly anywhere else.
		if restarts > 0 && s.count[along] > restarts && changes[against] == restarts &&
			4*changes[along] < s.count[along] && changes[along]+changes[tie] <= restarts {
			return k, "repeats from the start"
		}
	}
	return -1, ""
}
