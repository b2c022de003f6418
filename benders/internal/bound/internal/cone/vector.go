package cone

import "math"

// vector is in the second-order cone if t is at least the length of (x, y, z).
// The algebra is that of Vandenberghe, "The CVXOPT linear and quadratic cone program solvers".
type vector struct{ t, x, y, z float64 }

func (u vector) plus(k float64, v vector) vector {
	return vector{u.t + k*v.t, u.x + k*v.x, u.y + k*v.y, u.z + k*v.z}
}

func (u vector) times(k float64) vector { return vector{k * u.t, k * u.x, k * u.y, k * u.z} }

func (u vector) dot(v vector) float64 { return (u.t*v.t + u.x*v.x) + (u.y*v.y + u.z*v.z) }

// tailDot leaves out t.
func (u vector) tailDot(v vector) float64 { return u.x*v.x + u.y*v.y + u.z*v.z }

func (u vector) radius() float64 { return math.Sqrt(u.tailDot(u)) }

func (u vector) determinant() float64 { return u.t*u.t - u.tailDot(u) }

func (u vector) mirrored() vector { return vector{u.t, -u.x, -u.y, -u.z} }

// product is the Jordan product.
func (u vector) product(v vector) vector {
	return vector{u.dot(v), u.t*v.x + v.t*u.x, u.t*v.y + v.t*u.y, u.t*v.z + v.t*u.z}
}

// divide returns the vector whose product with u is v.
func (u vector) divide(v vector) vector {
	t, k := (u.t*v.t-u.tailDot(v))/u.determinant(), 1/u.t
	return vector{t, k * (v.x - t*u.x), k * (v.y - t*u.y), k * (v.z - t*u.z)}
}

// boost is a multiple of the hyperbolic rotation that takes w, of determinant 1, to the cone's axis.
type boost struct {
	w            vector
	factor, bend float64
}

func newBoost(w vector, factor float64) boost { return boost{w, factor, 1 / (1 + w.t)} }

func (b *boost) apply(u vector) vector {
	along := b.w.tailDot(u)
	k := along*b.bend - u.t
	return vector{b.w.t*u.t - along, u.x + k*b.w.x, u.y + k*b.w.y, u.z + k*b.w.z}.times(b.factor)
}

// nesterovTodd returns the scaling that takes s to where its inverse takes z, and the determinant there.
func nesterovTodd(s, z vector) (scaling boost, determinant float64) {
	sizeS, sizeZ := math.Sqrt(s.determinant()), math.Sqrt(z.determinant())
	s, z = s.times(1/sizeS), z.times(1/sizeZ)
	w := s.plus(1, z.mirrored()).times(1 / math.Sqrt(2+2*s.dot(z)))
	return newBoost(w, math.Sqrt(sizeZ/sizeS)), sizeS * sizeZ
}

// approach returns the inverse of the longest step from the axis, along u, that stays in the cone.
func (u vector) approach() float64 { return u.radius() - u.t }
