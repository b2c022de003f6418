// Package acflow holds the AC network equations: branch admittances, their
// exact derivatives, and a sparse Newton power flow with reactive limits and a
// shared imbalance. Everything is in per unit and radians.
package acflow
