package main

import (
	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
)

// An opening counts how many of the first rows are unlike a model's training rows.
type opening struct{ rows, unusual int }

const fewestOpeningRows, mostOpeningRows = 20, 100

func (o *opening) watch(c *command.Context, model *detect.Model, scores []float64) {
	for i := 0; model.Reference != nil && i < len(scores) && o.rows < mostOpeningRows; i++ {
		if model.Reference.PValue(scores[i]) <= 0.05 {
			o.unusual++
		}
		if o.rows++; o.rows == mostOpeningRows {
			o.judge(c)
		}
	}
}

func (o *opening) judge(c *command.Context) {
	if o.rows >= fewestOpeningRows && 10*o.unusual >= 8*o.rows {
		c.Notef("%d of the first %d rows score above 95%% of the training rows; unless that is a fault, give them the same steps as those had, such as detrend", o.unusual, o.rows)
	}
}
