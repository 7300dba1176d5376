package compile

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"

	"github.com/sotto/sotto/internal/lazy"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/internal/tree"
)

// expression is a number, a name, a call of a name, or an operator with arguments.
type expression struct {
	number   float64
	name     string
	call     string       // as written
	operator program.Code // [program.Constant] unless it is one
	args     []*expression
}

var operators = map[string]program.Code{
	"+": program.Add, "-": program.Subtract, "*": program.Multiply, "/": program.Divide,
	"%": program.Remainder, "^": program.Power, "**": program.Power,
	"==": program.Equal, "!=": program.NotEqual, "<": program.Less, "<=": program.LessOrEqual,
	">": program.Greater, ">=": program.GreaterOrEqual,
}

type tokenKind int

// The kinds, in the order of the groups of tokenPattern.
const (
	nameToken tokenKind = iota
	numberToken
	signToken
)

type token struct {
	kind  tokenKind
	text  string
	start int
}

const namePattern = `[\pL_][\pL\pM_0-9]*`

var (
	wholeName    = lazy.Regexp(`^` + namePattern + `$`)
	tokenPattern = lazy.Regexp(`^(?:(` + namePattern + `)|((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(\*\*|[=!<>]=|[-+*/%^<>=(),]))`)
)

// foreignSigns holds what papers and other languages write, each with its fix.
var foreignSigns = []struct{ signs, fix string }{
	{"//", "divide with /, and begin a comment with #"},
	{"/*", "begin a comment with #"},
	{"@ [ ]", "for the product of W and a value write mix(value), and use round brackets only"},
	{"{ }", "use round brackets, and leave out the indices of agent and round"},
	{"' ′ ’", "a variable needs no prime, since it holds its new value once it is assigned"},
	{"&& || & ! ?", "comparisons give 0 or 1, so multiply them for and, and take max for or"},
	{"| ‖", "write max(v, -v) for the size of each coordinate, and clip(v, c) to bound a norm"},
	{";", "write one assignment to a line"},
	{":= ←", "assign with ="},
	{"− – —", "write a plain -"},
	{"× · ⋅ ∗ .*", "multiply with *"},
	{"² ³", "write a power with ^"},
	{"≤ ≥ ≠", "write <=, >= or !="},
	{"∇", "write grad(x) for the agent's gradient"},
	{"∑", "write mix(v) or sum(v) for a sum over the neighbours"},
	{"√", "write sqrt(v)"},
}

func foreignSign(text string) error {
	for _, foreign := range foreignSigns {
		for sign := range strings.FieldsSeq(foreign.signs) {
			if strings.HasPrefix(text, sign) && !strings.HasPrefix(text, "!=") {
				return fmt.Errorf("the language has no %s: %s", sign, foreign.fix)
			}
		}
	}
	return nil
}

// tokenize splits a line, and refuses every sign that the language lacks.
func tokenize(line string) ([]token, error) {
	var tokens []token
	for rest := line; ; {
		if rest = strings.TrimLeftFunc(rest, unicode.IsSpace); rest == "" {
			return tokens, nil
		}
		if err := foreignSign(rest); err != nil {
			return nil, err
		}
		match := tokenPattern().FindStringSubmatch(rest)
		if match == nil {
			r, _ := utf8.DecodeRuneInString(rest)
			return nil, fmt.Errorf("the language has no %q: use names, numbers, round brackets, comparisons and + - * / %% ^", r)
		}
		if len(tokens) == maxTokens {
			return nil, fmt.Errorf("the line has more names, numbers and signs than the limit of %d: give its parts names, on lines of their own", maxTokens)
		}
		kind := nameToken
		for match[1+kind] == "" {
			kind++
		}
		tokens = append(tokens, token{kind, match[0], len(line) - len(rest)})
		rest = rest[len(match[0]):]
	}
}

// bracket is one that is open.
type bracket struct {
	token          int
	call, compares bool
}

// checkGrammar explains what the parser would only refuse, or would read in a way
// of its own. It returns, for each opening bracket, the token that closes it.
func checkGrammar(tokens []token) (closing map[int]int, err error) {
	closing, open, afterValue := map[int]int{}, []bracket{{}}, false
	for k, t := range tokens {
		inner := &open[len(open)-1]
		call := t.text == "(" && k > 0 && tokens[k-1].kind == nameToken
		startsValue := t.kind != signToken || t.text == "("
		switch {
		case t.text == "=":
			return nil, errors.New(`an = stands within an expression: write one assignment to a line, under "round: |", give arguments by position, and compare with ==`)
		case startsValue && afterValue && !call && assigns(tokens[k:]):
			return nil, errors.New(`two assignments have run together: write one to a line, under "round: |" with the bar, which keeps the lines apart`)
		case startsValue && afterValue && !call:
			return nil, fmt.Errorf("an operator is missing before %s: write a product with *, as in 2*x", tree.Brief(t.text))
		case t.text == "(":
			if open = append(open, bracket{token: k, call: call}); len(open) > maxNesting+1 {
				return nil, fmt.Errorf("brackets are nested deeper than the limit of %d: give the inner parts names, on lines of their own", maxNesting)
			}
		case startsValue, !afterValue && (t.text == "-" || t.text == "+"):
		case !afterValue && (t.text != ")" || !inner.call || inner.token != k-1):
			return nil, fmt.Errorf("a value is missing before %s: add one, or remove the sign", t.text)
		case t.text == ")" && len(open) == 1:
			return nil, errors.New("a ) closes nothing: remove it, or add its (")
		case t.text == ")":
			closing[inner.token], open = k, open[:len(open)-1]
		case t.text == "," && !inner.call:
			return nil, errors.New("a comma stands outside a call: write decimals with a point, and one assignment to a line")
		case t.text == ",":
			inner.compares = false
		case operators[t.text] >= program.Equal:
			if inner.compares {
				return nil, errors.New("comparisons do not chain: write (a < b)*(b < c)")
			}
			inner.compares = true
		}
		afterValue = t.kind != signToken || t.text == ")"
	}
	switch {
	case len(open) > 1:
		return nil, errors.New("a ( is never closed: add its ), on the same line")
	case !afterValue:
		return nil, errors.New("the line ends where a value should follow: finish the expression on this line")
	}
	return closing, nil
}

func assigns(tokens []token) bool { return len(tokens) > 1 && tokens[1].text == "=" }

// parseExpression reads some of a line's tokens. The parser is shown each name and
// number as v and its place, so that none is taken for one of its own keywords.
func parseExpression(line string, tokens []token) (*expression, error) {
	closing, err := checkGrammar(tokens)
	if err != nil {
		return nil, err
	}
	words := make([]string, len(tokens))
	for k, t := range tokens {
		if words[k] = t.text; t.kind != signToken {
			words[k] = "v" + strconv.Itoa(k)
		}
	}
	parsed, err := parser.Parse(strings.Join(words, " "))
	if err != nil {
		return nil, errUnreadable
	}
	return converter{line, tokens, closing}.convert(parsed.Node)
}

var errUnreadable = errors.New("this expression cannot be read: check its operators and brackets")

// converter turns the parser's tree into an expression.
type converter struct {
	line    string
	tokens  []token
	closing map[int]int
}

func (c converter) convert(node ast.Node) (*expression, error) {
	switch node := node.(type) {
	case *ast.IdentifierNode:
		t := c.tokens[place(node)]
		if t.kind == nameToken {
			return &expression{name: t.text}, nil
		}
		number, err := tree.Number(t.text)
		return &expression{number: number}, err
	case *ast.UnaryNode:
		if node.Operator == "+" {
			return c.convert(node.Node)
		}
		return c.withArgs(&expression{operator: program.Negate}, node.Node)
	case *ast.BinaryNode:
		if code, ok := operators[node.Operator]; ok {
			return c.withArgs(&expression{operator: code}, node.Left, node.Right)
		}
	case *ast.CallNode:
		if callee, ok := node.Callee.(*ast.IdentifierNode); ok {
			k := place(callee)
			name, end := c.tokens[k], c.tokens[c.closing[k+1]]
			return c.withArgs(&expression{name: name.text, call: c.line[name.start : end.start+1]}, node.Arguments...)
		}
	}
	return nil, errUnreadable
}

func (c converter) withArgs(e *expression, args ...ast.Node) (*expression, error) {
	for _, node := range args {
		arg, err := c.convert(node)
		if err != nil {
			return nil, err
		}
		e.args = append(e.args, arg)
	}
	return e, nil
}

func place(node *ast.IdentifierNode) int {
	k, _ := strconv.Atoi(node.Value[1:]) // written by parseExpression
	return k
}
