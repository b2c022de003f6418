//go:build !purego

package lanes

import (
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

const buses = 40

// source makes the data of a test, which is the same for one seed.
type source struct{ *rand.Rand }

func (s source) number() float32 { return float32(s.NormFloat64() / 4) }
func (s source) bus() int32      { return s.Int32N(buses) }
func (s source) power() complex128 {
	return complex(s.NormFloat64(), s.NormFloat64())
}

func (s source) wide(middle float64) (v Wide) {
	for l := range v {
		v[l] = middle + s.NormFloat64()/4
	}
	return v
}

func (s source) complexes() []Complex {
	return list(buses, func() Complex { return Complex{s.wide(1), s.wide(0)} })
}

func (s source) block() Block {
	return Block{s.number(), s.number(), s.number(), s.number()}
}

func (s source) vec(middle float32) (v Vec) {
	for l := range v {
		v[l] = middle + s.number()
	}
	return v
}

func (s source) pairs() []Pair {
	return list(buses, func() Pair { return Pair{s.vec(0), s.vec(0)} })
}

func list[T any](n int, next func() T) (items []T) {
	for range n {
		items = append(items, next())
	}
	return items
}

func (s source) factors() (f *Factors, pivots []int32) {
	f = &Factors{Start: []int32{0}, Inverses: list(buses, s.block)}
	for k := range int32(buses) {
		for at := k + 1 + s.Int32N(9); at < buses; at += 1 + s.Int32N(20) {
			f.Lower, f.Upper = append(f.Lower, Entry{s.block(), at}), append(f.Upper, Entry{s.block(), at})
		}
		f.Start = append(f.Start, int32(len(f.Lower)))
		if k > buses/2 || k%3 == 0 {
			pivots = append(pivots, k)
		}
	}
	return f, pivots
}

func (s source) regulators() []Regulator {
	return list(buses/3, func() Regulator {
		first, stiffness := s.Int32N(buses-5), 2+s.number()
		return Regulator{
			Min: s.wide(-1), Max: s.wide(1), Output: s.vec(0), Growth: s.vec(0),
			Low: s.vec(-0.5), High: s.vec(0.5), Move: s.vec(0), At: s.bus(),
			Stiffness: stiffness, Compliance: 1 / stiffness, First: first, End: first + s.Int32N(5), Slopes: s.Int32N(3),
		}
	})
}

// passes run each kernel, and return all that it yields.
var passes = map[string]func(source) []any{
	"Forward and Backward": func(s source) []any {
		f, pivots := s.factors()
		x, y := s.pairs(), s.pairs()
		f.Forward(x, pivots)
		f.Backward(y, pivots)
		return []any{x, y}
	},
	"Add": func(s source) []any {
		x := s.pairs()
		Add(x, s.pairs(), list(9, s.bus))
		return []any{x}
	},
	"Round": func(s source) []any {
		gap := s.pairs()
		return []any{gap, Round(gap, s.complexes())}
	},
	"Mismatch": func(s source) []any {
		nodes := list(buses, func() Node { return Node{s.power(), s.power(), s.Float64(), s.Float64(), s.Int32N(4)} })
		residual := s.complexes()
		return []any{
			residual, Mismatch(residual, s.complexes(), nodes, list(4*buses, func() Term { return Term{s.power(), s.bus()} })),
		}
	},
	"Advance": func(s source) []any {
		w, step := s.complexes(), s.pairs()
		slack, longest := Advance(w, step, list(buses, func() Band {
			return Band{s.number(), 2 + s.number(), 1 + s.number()}
		}))
		return []any{w, step, slack, longest}
	},
	"Measure": func(s source) []any {
		regulators, residual := s.regulators(), s.complexes()
		Measure(regulators, residual, s.complexes())
		return []any{regulators, residual}
	},
	"Suspects": func(s source) []any {
		spans := list(buses, func() Span { return Span{s.bus(), s.bus(), 0.5 + 2*s.number()} })
		return []any{Suspects(make([]Suspect, buses), s.pairs(), spans)}
	},
	"Share": func(s source) []any {
		residual := s.complexes()
		Share(residual, list(9, func() Sharer {
			return Sharer{s.bus(), s.Float64(), s.Float64()}
		}), new(s.wide(0)), new(s.wide(0)))
		return []any{residual}
	},
	"Push": func(s source) []any {
		gap, r := s.pairs(), s.regulators()[0]
		r.Push(new(s.vec(0)), gap, list(buses, func() Coupling { return Coupling{s.bus(), s.number()} }))
		return []any{gap, r}
	},
	"Respond": func(s source) []any {
		regulators := s.regulators()
		Respond(regulators, s.pairs(), list(buses, func() Slope { return Slope{s.number(), s.number(), s.bus()} }))
		return []any{regulators}
	},
	"Regulate and Commit": func(s source) []any {
		gap, regulators := s.pairs(), s.regulators()
		changes := Regulate(gap, regulators, list(buses, func() Coupling { return Coupling{s.bus(), s.number()} }), 0.3)
		Commit(gap, regulators)
		return []any{gap, regulators, changes}
	},
}

func TestAssemblyMatchesThePortablePasses(t *testing.T) {
	if !useAVX2 {
		t.Skip("the processor lacks AVX2 or FMA")
	}
	t.Cleanup(func() { useAVX2 = true })
	for name, pass := range passes {
		for seed := range uint64(10) {
			run := func(assembly bool) []any {
				useAVX2 = assembly
				return pass(source{rand.New(rand.NewPCG(seed, 0))})
			}
			if diff := cmp.Diff(run(false), run(true), cmpopts.EquateApprox(1e-5, 1e-5),
				cmpopts.IgnoreUnexported(Regulator{})); diff != "" {
				t.Fatalf("%s (-portable +assembly):\n%s", name, diff)
			}
		}
	}
}
