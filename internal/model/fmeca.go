package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/stressbench/stressbench/internal/input"
	"github.com/stressbench/stressbench/internal/table"
	"github.com/stressbench/stressbench/planner/ram"
)

const maxFailureModes = 100_000

// FailureMode is a row of a FMECA, with its words.
type FailureMode struct {
	ram.FailureMode
	Row                                               int
	Function, Mode, LocalEffect, SystemEffect, Action string
}

var fmecaColumns = []table.Column{
	{Name: "unit", Aliases: []string{"replaceable unit", "lru", "line replaceable unit", "board", "module", "item", "교체단위", "품목", "장치명"}, Required: true, Words: true},
	{Name: "class", Aliases: []string{"severity class", "severity", "failure class", "고장등급", "심각도", "등급"}, Required: true, Words: true},
	{Name: "function", Aliases: []string{"기능"}, Words: true},
	{Name: "failure_mode", Aliases: []string{"mode", "고장모드", "고장유형"}, Words: true},
	{Name: "local_effect", Aliases: []string{"국부영향"}, Words: true},
	{Name: "system_effect", Aliases: []string{"end effect", "시스템영향"}, Words: true},
	{Name: "action", Aliases: []string{"조치", "조치사항"}, Words: true},
	{Name: "quantity", Aliases: []string{"qty", "수량"}, Units: []string{"pcs", "ea"}},
	{Name: "mode_ratio", Aliases: []string{"failure mode ratio", "ratio", "alpha", "α", "고장모드비율"}},
}

// ReadFMECA reads a FMECA table. A row's rate is its rate column times its quantity and mode ratio.
func ReadFMECA(path string, options table.Options) ([]FailureMode, error) {
	rows, err := table.ReadFile(path, slices.Concat(fmecaColumns, rateColumns), options)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(rateColumns, func(column table.Column) bool { return rows.Has(column.Name) }) {
		return nil, input.At(path, 0, "has no column of rates whose header gives their unit; name it rate_per_h, fpmh or fit")
	}
	var modes []FailureMode
	units, classes := spellings{}, spellings{}
	unit := ""
	for row, err := range rows.Rows() {
		if err != nil {
			return nil, err
		}
		unit = cmp.Or(row.Text("unit"), unit)
		switch {
		case len(modes) == maxFailureModes:
			return nil, input.At(path, 0, "has more than the limit of %d failure modes; split it", maxFailureModes)
		case unit == "":
			return nil, row.Errorf("unit", "is empty; name the replaceable unit on its first row")
		case row.Text("class") == "":
			return nil, row.Errorf("class", "is empty; give every failure mode its severity class")
		}
		rate, err := modeRate(row)
		if err != nil {
			return nil, err
		}
		modes = append(modes, FailureMode{
			FailureMode: ram.FailureMode{Unit: units.first(unit), Class: classes.first(row.Text("class")), RatePerH: rate},
			Row:         row.Line(), Function: row.Text("function"), Mode: row.Text("failure_mode"),
			LocalEffect: row.Text("local_effect"), SystemEffect: row.Text("system_effect"), Action: row.Text("action"),
		})
	}
	if len(modes) == 0 {
		return nil, input.At(path, 0, "has no rows under its header; add one for each failure mode")
	}
	return modes, nil
}

// spellings keeps "g1" and "G1" from being totalled apart.
type spellings map[string]string

func (s spellings) first(name string) string {
	key := strings.ToLower(name)
	s[key] = cmp.Or(s[key], name)
	return s[key]
}

var rateColumns = []table.Column{
	{Name: "rate_per_h", Aliases: []string{"failure rate (/h)", "failure rate per hour", "failure rate (1/h)", "rate (/h)", "rate (1/h)", "rate per hour", "λ (/h)", "고장률 (/h)"}},
	{Name: "fpmh", Aliases: []string{"failure rate (fpmh)", "rate (fpmh)", "고장률 (fpmh)"}},
	{Name: "fit", Aliases: []string{"failure rate (fit)", "rate (fit)", "고장률 (fit)"}},
}

func modeRate(row table.Row) (float64, error) {
	rate, from := 0.0, ""
	for i, hours := range []float64{1, 1e6, 1e9} {
		column := rateColumns[i].Name
		value, given, err := row.Number(column)
		switch {
		case err != nil:
			return 0, err
		case !given:
			continue
		case from != "":
			return 0, row.Errorf(column, "the rate is also given as %s; keep one of the two", from)
		case value < 0 || value/hours > 1:
			return 0, row.Errorf(column, "%g is not from 0 to 1 failure per hour; check its sign and its unit", value)
		}
		rate, from = value/hours, column
	}
	if from == "" {
		return 0, row.Errorf("", "has no rate; give one, or 0 for a mode that cannot occur")
	}
	quantity, quantityErr := factor(row, "quantity", 1e6)
	ratio, ratioErr := factor(row, "mode_ratio", 1)
	return rate * quantity * ratio, cmp.Or(quantityErr, ratioErr)
}

func factor(row table.Row, column string, most float64) (float64, error) {
	value, given, err := row.Number(column)
	switch {
	case err != nil || !given:
		return 1, err
	case value < 0 || value > most:
		return 0, row.Errorf(column, "%g is out of range; give 0 to %.0f", value, most)
	}
	return value, nil
}

// fromFMECA makes a component of the failure modes of one unit, one class, or both.
func (b *builder) fromFMECA(keys fmecaKeys, key string) (*Block, error) {
	source := keys
	source.Unit, source.Class = "", ""
	modes, read := b.fmecas[source]
	if !read {
		var err error
		modes, err = ReadFMECA(b.file.Resolve(keys.File), table.Options{Sheet: keys.Sheet, Encoding: keys.Encoding, Decimal: keys.Decimal})
		if err != nil {
			return nil, b.file.Errorf(key+".file", "%v", err)
		}
		b.fmecas[source] = modes
	}
	chosen := "from " + keys.File
	for _, filter := range []struct {
		key, wanted string
		of          func(FailureMode) string
	}{
		{"unit", keys.Unit, func(mode FailureMode) string { return mode.Unit }},
		{"class", keys.Class, func(mode FailureMode) string { return mode.Class }},
	} {
		if filter.wanted == "" {
			continue
		}
		var kept []FailureMode
		var others []string
		for _, mode := range modes {
			if name := filter.of(mode); strings.EqualFold(name, filter.wanted) {
				kept = append(kept, mode)
			} else if len(others) < 50 && !slices.Contains(others, name) {
				others = append(others, name)
			}
		}
		if len(kept) == 0 {
			return nil, b.file.Errorf(key+"."+filter.key, "no failure mode %s has the %s %q; %s", chosen, filter.key, filter.wanted, input.Suggest(filter.wanted, others))
		}
		modes, chosen = kept, fmt.Sprintf("%s, %s %s", chosen, filter.key, filter.wanted)
	}
	block := &Block{Block: ram.Block{Name: keys.Unit}, Source: fmt.Sprintf("rate %s (rows summed: %d)", chosen, len(modes))}
	for _, mode := range modes {
		block.RatePerH += mode.RatePerH
	}
	return block, nil
}
