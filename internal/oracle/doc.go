// Package oracle holds tests that judge the engine by models of their own, written from the manual:
// a plain MILP for tiny days, the rule that a looser study is never worse, and a dense power flow
// after each outage. They use the engine only to read studies and to give the answers that are judged.
package oracle
