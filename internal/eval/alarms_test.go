package eval

import (
	"fmt"
	"testing"
)

func judge(alarms, labels string) Detection {
	ones := func(digits string) (bits []bool) {
		for _, digit := range digits {
			bits = append(bits, digit == '1')
		}
		return bits
	}
	return JudgeAlarms(ones(alarms), ones(labels))
}

func TestJudgeAlarms(t *testing.T) {
	for _, c := range []struct{ name, alarms, labels, want string }{
		{"events at both ends, and one missed", "1010000001", "1100101111", "{0.333 0.286 0.667 0.4 3 2 1.5}"},
		{"a median, and not a mean", "101000001", "101011111", "{0 0.429 1 0.6 3 3 0}"},
		{"an alarm before or after finds nothing", "1001", "0110", "{1 0 0 0 1 0 NaN}"},
		{"no alarm", "000", "010", "{0 0 NaN 0 1 0 NaN}"},
		{"all normal", "0100", "0000", "{0.25 NaN 0 NaN 0 0 NaN}"},
		{"all anomalous", "0110", "1111", "{NaN 0.5 1 0.667 1 1 1}"},
		{"no rows", "", "", "{NaN NaN NaN NaN 0 0 NaN}"},
	} {
		if got := fmt.Sprintf("%.3g", judge(c.alarms, c.labels)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestAMeanLeavesOutTrialsThatMeasuredNothing(t *testing.T) {
	mean := MeanDetection([]Detection{judge("01", "11"), judge("00", "11")})
	if got, want := fmt.Sprintf("%.3g", mean), "{NaN 0.25 1 0.333 1 0.5 1}"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
