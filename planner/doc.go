// Package planner holds the arithmetic of a reliability demonstration test:
// Arrhenius acceleration, the exposure that shows an MTBF, the rules that decide
// a test and their exact risks, and success-run plans. It does no I/O.
//
// Exposure is in unit-hours at the use temperature. Confidences, risks and
// shares are fractions. Except in success-run plans, the failure rate is taken
// to be constant.
package planner
