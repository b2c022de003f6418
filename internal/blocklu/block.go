package blocklu

// Block holds the derivatives of a bus's P and Q by the angle and the relative
// magnitude of one voltage.
type Block struct {
	PA, PM, QA, QM float64
}

// Pair is a bus's two values in a vector: P and Q, or angle and magnitude.
type Pair struct {
	A, B float64
}

// Twin is a bus's values in two vectors, which cost little more than one.
type Twin [2]Pair

// Times returns m x.
func (m Block) Times(x Pair) Pair {
	return Pair{m.PA*x.A + m.PM*x.B, m.QA*x.A + m.QM*x.B}
}

// TransposedTimes returns mᵀx.
func (m Block) TransposedTimes(x Pair) Pair {
	return Pair{m.PA*x.A + m.QA*x.B, m.PM*x.A + m.QM*x.B}
}

// Product returns m n.
func (m Block) Product(n Block) Block {
	return Block{m.PA*n.PA + m.PM*n.QA, m.PA*n.PM + m.PM*n.QM, m.QA*n.PA + m.QM*n.QA, m.QA*n.PM + m.QM*n.QM}
}

// Plus returns m + n.
func (m Block) Plus(n Block) Block {
	return Block{m.PA + n.PA, m.PM + n.PM, m.QA + n.QA, m.QM + n.QM}
}

// Minus returns m - n.
func (m Block) Minus(n Block) Block {
	return Block{m.PA - n.PA, m.PM - n.PM, m.QA - n.QA, m.QM - n.QM}
}

// Inverse returns m⁻¹, which is not finite if m is singular.
func (m Block) Inverse() Block {
	scale := 1 / (m.PA*m.QM - m.PM*m.QA)
	return Block{m.QM * scale, -m.PM * scale, -m.QA * scale, m.PA * scale}
}

// Subtract takes y from x.
func (x *Pair) Subtract(y Pair) {
	x.A -= y.A
	x.B -= y.B
}
