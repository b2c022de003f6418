// Package ipopt solves sparse nonlinear programs with a primal-dual
// interior-point method. It is written in Go and shares no code with Ipopt.
//
// [Minimize] takes a [Problem] given by functions and sparse derivatives, and
// factors its Newton equations with a general sparse LDLᵀ. A problem whose
// structure allows a faster factorisation implements [System] instead, and is
// solved by a [Solver].
//
// Both ways run the same iteration, with one of two methods:
//
//   - [FilterLineSearch], the default, follows Wächter and Biegler, "On the
//     implementation of an interior-point filter line-search algorithm for
//     large-scale nonlinear programming".
//   - [PredictorCorrector] follows Mehrotra, "On the implementation of a
//     primal-dual interior point method", with the corrector of Gondzio,
//     "Multiple centrality corrections in a primal-dual method for linear
//     programming".
//
// An optimum is local, and so is a proof of infeasibility. An error means misuse;
// the outcome of a solve is a [Status].
package ipopt
