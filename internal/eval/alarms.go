package eval

import (
	"math"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/order"
)

// A Detection says how well alarms match labels. What cannot be measured is NaN.
// The counts are floats because their mean over trials is a Detection too.
type Detection struct {
	// The rates count rows: an alarm on one row of an event earns nothing for its other rows.
	FalseAlarmRate, DetectionRate, Precision, F1 float64
	// An event is a run of anomalous rows, and is found if any of them alarms.
	Events, EventsFound float64
	// MedianDelay is over the events found, and counts rows from the first row to the first alarm.
	MedianDelay float64
}

// JudgeAlarms compares the alarms of rows in time order with their labels.
func JudgeAlarms(raised, anomalous []bool) Detection {
	var hits, falseAlarms, positives, events float64
	var delays []float64
	start, found := 0, false
	for i, alarm := range raised {
		if !anomalous[i] {
			if alarm {
				falseAlarms++
			}
			continue
		}
		positives++
		if i == 0 || !anomalous[i-1] {
			events++
			start, found = i, false
		}
		if alarm {
			hits++
			if !found {
				delays, found = append(delays, float64(i-start)), true
			}
		}
	}
	// A rate with no rows to count is 0/0, which is NaN.
	d := Detection{
		FalseAlarmRate: falseAlarms / (float64(len(raised)) - positives),
		DetectionRate:  hits / positives,
		Precision:      hits / (hits + falseAlarms),
		F1:             math.NaN(),
		Events:         events,
		EventsFound:    float64(len(delays)),
		MedianDelay:    math.NaN(),
	}
	if positives > 0 {
		d.F1 = 2 * hits / (hits + falseAlarms + positives)
	}
	if len(delays) > 0 {
		slices.Sort(delays)
		d.MedianDelay = quantile(delays, 0.5)
	}
	return d
}

// MeanDetection averages each figure over the trials in which it could be measured.
func MeanDetection(trials []Detection) Detection {
	mean := func(figure func(Detection) float64) float64 {
		var values []float64
		for _, trial := range trials {
			if value := figure(trial); !math.IsNaN(value) {
				values = append(values, value)
			}
		}
		if values == nil {
			return math.NaN()
		}
		return order.Mean(values)
	}
	return Detection{
		FalseAlarmRate: mean(func(d Detection) float64 { return d.FalseAlarmRate }),
		DetectionRate:  mean(func(d Detection) float64 { return d.DetectionRate }),
		Precision:      mean(func(d Detection) float64 { return d.Precision }),
		F1:             mean(func(d Detection) float64 { return d.F1 }),
		Events:         mean(func(d Detection) float64 { return d.Events }),
		EventsFound:    mean(func(d Detection) float64 { return d.EventsFound }),
		MedianDelay:    mean(func(d Detection) float64 { return d.MedianDelay }),
	}
}
