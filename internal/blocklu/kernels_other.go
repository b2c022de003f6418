//go:build !amd64 || purego

package blocklu

func (f *Factors) eliminate() { f.eliminateGo() }

func (f *Factors) substitute(x []Pair) { f.substituteGo(x) }
