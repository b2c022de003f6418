package matlab

// program is a parsed file.
type program struct {
	results, parameters []string
	body                []statement
}

// A statement is an action and the line on which it starts.
type statement struct {
	line   int
	action any // one of the types below
}

type (
	// assignment is path[0].path[1]...(subscripts) = value.
	assignment struct {
		path       []string
		subscripts []expr // nil if the whole value is set
		value      expr
	}
	// unpacking is [names...] = function; "~" skips a result.
	unpacking struct {
		names    []string
		function string
	}
	// command is a name alone, such as define_constants or return.
	command string
	// choice is an if statement.
	choice []branch
)

type branch struct {
	condition expr // nil for else
	body      []statement
}

// An expr is a Text or one of the types below.
type expr any

type (
	number     float64
	identifier string
	colon      struct{} // a bare ":" as a subscript
	selection  struct {
		from expr
		name string
	}
	// application is indexing or a call: only the variables can tell which.
	application struct {
		to   expr
		args []expr
	}
	unary struct {
		op      string
		operand expr
	}
	binary struct {
		op          string
		left, right expr
	}
	span struct {
		from, step, to expr
	}
)

// list is a literal in brackets or braces. Nearly all of a case is plain
// numbers, which are kept flat so that they become a matrix without a copy.
type list struct {
	isCell   bool
	numbers  []float64 // one for each element
	computed []element // the elements that are not plain numbers
	widths   []int     // by row
	lines    []int     // by row
}

type element struct {
	index, line int
	value       expr
}
