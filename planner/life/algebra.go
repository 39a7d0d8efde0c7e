package life

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// vector is a point in, or a direction through, the space of the coefficients.
type vector [3]float64

type matrix [3]vector

func (v vector) plus(factor float64, w vector) vector {
	return vector{v[0] + factor*w[0], v[1] + factor*w[1], v[2] + factor*w[2]}
}

func (v vector) dot(w vector) float64 { return v[0]*w[0] + v[1]*w[1] + v[2]*w[2] }

func (m matrix) times(v vector) vector { return vector{m[0].dot(v), m[1].dot(v), m[2].dot(v)} }

// inverse inverts the rows and columns listed in free, and leaves zeros in the
// others. It fails unless they are positive definite.
func (m matrix) inverse(free []int) (inverse matrix, ok bool) {
	// A unit diagonal makes the test of conditioning independent of units.
	norm := func(i, j int) float64 { return math.Sqrt(m[i][i]) * math.Sqrt(m[j][j]) }
	part := mat.NewSymDense(len(free), nil)
	for row, i := range free {
		for column, j := range free {
			part.SetSym(row, column, m[i][j]/norm(i, j))
		}
	}
	var factors mat.Cholesky
	if math.IsNaN(mat.Sum(part)) || !factors.Factorize(part) || factors.InverseTo(part) != nil {
		return inverse, false
	}
	for row, i := range free {
		for column, j := range free {
			inverse[i][j] = part.At(row, column) / norm(i, j)
		}
	}
	return inverse, true
}
