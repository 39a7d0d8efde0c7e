package table

import (
	"fmt"
	"slices"
	"strconv"
)

// Quantity is the column that says how many alike parts a row stands for.
var Quantity = Column{Name: "quantity", Units: []string{"pcs", "ea", "개", "대"}, Aliases: []string{
	"qty", "qnty", "count", "qty per board", "quantity per board", "qty/board", "number of parts", "pcs",
	"수량", "개수", "갯수", "대수", "소요량", "부품 수", "부품 수량", "사용 수량", "설치 수량",
}}

// MissedQuantities warns of each unused column that could hold the quantities of a table that has none.
func (t *Table) MissedQuantities() (warnings []string) {
	for at, title := range t.header.titles {
		if title != "" && !t.Has(Quantity.Name) && !slices.Contains(t.header.positions, at) && t.holdsCounts(at) {
			warnings = append(warnings, Missed(title, Quantity.Name))
		}
	}
	return warnings
}

// Missed words the warning that a header may have been meant for a column.
func Missed(header, column string) string {
	return fmt.Sprintf("the column %q was not used; if it is %s, name it so", header, column)
}

// holdsCounts reports whether a column begins with whole numbers that are neither all 1 nor the rows' own numbers.
func (t *Table) holdsCounts(position int) bool {
	const enough = 200
	seen, ones, inOrder := 0, 0, 0
	for row, err := range t.Rows() {
		if err != nil || seen == enough {
			break
		}
		number, _ := splitUnit(row.cell(position))
		count, err := strconv.Atoi(number)
		if row.cell(position) == "" {
			continue
		} else if err != nil {
			return false
		}
		if seen++; count == seen {
			inOrder++
		}
		if count == 1 {
			ones++
		}
	}
	return ones < seen && inOrder < seen
}
