package input

import "strings"

// Suggest words the mend for an unknown name: the choice that it is a slip of,
// or else all the choices.
func Suggest(unknown string, choices []string) string {
	best, fewest := "", 3
	for _, choice := range choices {
		if len(unknown) > len(choice)+2 {
			continue
		}
		if edits := editDistance(strings.ToLower(unknown), strings.ToLower(choice)); edits < fewest && edits < len(choice) {
			best, fewest = choice, edits
		}
	}
	if best != "" {
		return `did you mean "` + best + `"?`
	}
	return "use one of: " + strings.Join(choices, ", ")
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			replace := diagonal
			if a[i] != b[j] {
				replace++
			}
			diagonal = row[j+1]
			row[j+1] = min(replace, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
