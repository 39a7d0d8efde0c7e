package ramreport

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/stressbench/stressbench/internal/chart"
	"github.com/stressbench/stressbench/planner/ram"
)

const curvePoints = 200

// CurveChart draws reliability against time or, if logarithmic, unreliability
// on log axes, which is where redundancy shows.
func CurveChart(analyses []*Analysis, logarithmic bool) (chart.Chart, error) {
	missionH := analyses[0].MissionH
	endH := 1.2 * missionH
	for _, a := range analyses {
		if a.MTTFH.finite() {
			endH = max(endH, 3*float64(a.MTTFH))
		}
	}
	endH = min(endH, 1e29)
	times := floats.Span(make([]float64, curvePoints), 0, endH)
	c := chart.Chart{
		Title: "Reliability",
		X:     chart.Axis{Label: "Time (h)", Min: new(0.0)},
		Y:     chart.Axis{Label: "Reliability", Min: new(0.0), Max: new(1.08)},
		Rules: []chart.Rule{{Label: "mission, " + plain(missionH) + " h", Value: missionH, Vertical: true}},
	}
	if logarithmic {
		floats.LogSpan(times, math.Min(missionH/10, endH/1e3), endH)
		c.Title = "Unreliability"
		c.X, c.Y = chart.Axis{Label: c.X.Label, Scale: chart.Log}, chart.Axis{Label: c.Title, Scale: chart.Log, Max: new(1.5)}
	}
	for _, a := range analyses {
		points, err := ram.Curve(a.model.System.RAM(), times)
		if err != nil {
			return chart.Chart{}, a.model.Locate(err)
		}
		series := chart.Series{Name: a.title(), X: times}
		for _, point := range points {
			if logarithmic {
				series.Y = append(series.Y, point.Unreliability)
			} else {
				series.Y = append(series.Y, point.Reliability)
			}
		}
		c.Series = append(c.Series, series)
	}
	return c, nil
}

// Chart draws total cost against the number of units.
func (s Sizings) Chart() chart.Chart {
	c := chart.Chart{
		Title: "Cost of redundancy, with a unit reliability of " + s.unitReliability(),
		X:     chart.Axis{Label: "Units fitted, n", Whole: true},
		Y:     chart.Axis{Label: "Total cost"},
	}
	for _, sizing := range s.Sizings {
		series := chart.Series{
			Name: fmt.Sprintf("k = %d, loss cost %s: cheapest n = %d", sizing.K, plain(sizing.LossCost), sizing.CheapestN),
			Kind: chart.LinePoints,
		}
		for _, option := range sizing.Options {
			series.X, series.Y = append(series.X, float64(option.N)), append(series.Y, option.Cost)
		}
		c.Series = append(c.Series, series)
	}
	return c
}
