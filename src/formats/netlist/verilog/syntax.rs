//! The parsed form of a Verilog file. Expressions and clocked blocks are flat lists and not trees, so that no depth of
//! nesting can overflow the stack.

use super::cells::Cell;
use crate::base::{Buffer, Interner, Map, narrow_index};
use crate::circuit::GateKind;
use crate::formats::common::{as_text, quoted};
use crate::formats::netlist::shared::Direction;

/// The number of a name in [`Source`]. `a` and the escaped `\a ` are the same name.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Symbol(u32);

/// A range of indices into a list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// From `start` to the end of `list`.
    pub fn since<T>(start: usize, list: &[T]) -> Span {
        let end = narrow_index(list.len());
        Span { start: start as u32, end }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The names and the digits that the tokens of a file refer to.
#[derive(Default)]
pub(super) struct Source {
    /// The bits of all constants, each from its most significant. `None` is x or z.
    pub digits: Buffer<Option<bool>>,
    names: Interner,
}

impl Source {
    pub fn intern(&mut self, word: &[u8]) -> Symbol {
        Symbol(self.names.number(&as_text(word)))
    }

    pub fn spelling(&self, symbol: Symbol) -> &str {
        self.names.get(symbol.0)
    }

    pub fn quoted(&self, symbol: Symbol) -> String {
        quoted(self.spelling(symbol).as_bytes())
    }
}

/// The width and signedness of a value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Shape {
    pub width: u32,
    pub signed: bool,
}

impl Shape {
    pub const BIT: Shape = Shape { width: 1, signed: false };

    /// The shape to which both operands of a binary operator are extended.
    pub fn common(self, other: Shape) -> Shape {
        Shape { width: self.width.max(other.width), signed: self.signed && other.signed }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Constant {
    /// Only the bits that were written, in [`Source::digits`]. Never empty.
    pub digits: Span,
    pub shape: Shape,
    pub sized: bool,
}

/// `[left:right]`, where `right` is the least significant bit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Range {
    pub left: i32,
    pub right: i32,
}

impl Range {
    pub fn width(self) -> u64 {
        u64::from(self.left.abs_diff(self.right)) + 1
    }

    /// How many bits are less significant than bit `index`, if there is such a bit.
    pub fn position(self, index: i64) -> Option<u32> {
        let distance = index - i64::from(self.right);
        let position = if self.left < self.right { -distance } else { distance };
        u32::try_from(position).ok().filter(|&position| u64::from(position) < self.width())
    }

    /// The inverse of [`Range::position`].
    pub fn index(self, position: u32) -> i32 {
        if self.left < self.right { self.right - position as i32 } else { self.right + position as i32 }
    }
}

/// Which bits of a net an expression uses. `Indexed` is `[base +: count]` or `[base -: count]`, and stands for the
/// bits from `base` to `base + reach`.
#[derive(Clone, Copy)]
pub(super) enum Select {
    Whole,
    Part(Range),
    Indexed { base: i32, reach: i32 },
}

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Name(Symbol, Select),
    /// What checking makes of a `Name`: the offset of the lowest selected bit among the bits of the module.
    Bits(u32),
    Constant(Constant),
    Not,
    Reduce(GateKind),
    Bitwise(GateKind),
    Logical(GateKind),
    /// The gate that combines the XORs of the two operands: `Nor` for `==`, `Or` for `!=`.
    Compare(GateKind),
    /// `condition ? then : otherwise`.
    Choose,
    /// With the number of parts.
    Concatenate(u32),
    /// With the number of copies.
    Replicate(u32),
}

impl Operator {
    /// The number of its operands.
    pub fn arity(self) -> usize {
        match self {
            Operator::Name(..) | Operator::Bits(_) | Operator::Constant(_) => 0,
            Operator::Not | Operator::Reduce(_) | Operator::Replicate(_) => 1,
            Operator::Bitwise(_) | Operator::Logical(_) | Operator::Compare(_) => 2,
            Operator::Choose => 3,
            Operator::Concatenate(parts) => parts as usize,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub operator: Operator,
    /// The shape of the term's value by itself, which Verilog calls self-determined.
    pub own: Shape,
    /// The shape to which the surrounding expression extends or cuts that value.
    pub used: Shape,
}

/// A range of [`Design::terms`], in postfix order.
pub(super) type Expression = Span;

#[derive(Default)]
pub(super) struct Declaration {
    pub name: Symbol,
    pub range: Option<Range>,
    pub signed: bool,
    pub direction: Option<Direction>,
    /// Its position in the module's list of ports.
    pub port: Option<u32>,
    /// Where its least significant bit stands among the bits of the module.
    pub offset: u32,
    pub line: u64,
}

impl Declaration {
    pub fn width(&self) -> u32 {
        self.range.map_or(1, |range| range.width() as u32)
    }

    pub fn bits(&self) -> std::ops::Range<usize> {
        self.offset as usize..(self.offset + self.width()) as usize
    }
}

/// What an instance is of. Checking resolves `Named` to `Cell` or `Module`.
#[derive(Clone, Copy)]
pub(super) enum Callee {
    Named(Symbol),
    Primitive(GateKind),
    Cell(Cell),
    Module(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Connection {
    pub pin: Option<Symbol>,
    pub value: Option<Expression>,
    /// The index of the pin among the callee's pins.
    pub position: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Assignment {
    Continuous,
    Clocked,
    Initial,
    /// Yosys's `(* init = … *)`, which means nothing unless a flip-flop drives the net.
    InitAttribute,
}

/// A clocked block is the statements from `Always` to `EndAlways`. In it, every `If` has an `Else` and an `EndIf`, even
/// if the file has no `else`.
#[derive(Clone, Copy)]
pub(super) enum Statement {
    Assign { kind: Assignment, target: Expression, value: Expression },
    Instance { callee: Callee, name: Option<Symbol>, connections: Span },
    Always { clock: Expression, rising: bool },
    If(Expression),
    Else,
    EndIf,
    EndAlways,
}

#[derive(Default)]
pub(super) struct Module {
    pub name: Symbol,
    pub line: u64,
    pub marked_top: bool,
    pub ports: Buffer<Symbol>,
    pub declarations: Buffer<Declaration>,
    /// Indices into `declarations`.
    scope: Map<Symbol, u32>,
    /// Each with its line.
    pub statements: Buffer<(Statement, u64)>,
}

impl Module {
    pub fn find(&self, name: Symbol) -> Option<&Declaration> {
        self.scope.get(&name).map(|&index| &self.declarations[index as usize])
    }

    pub fn find_mut(&mut self, name: Symbol) -> Option<&mut Declaration> {
        self.scope.get(&name).map(|&index| &mut self.declarations[index as usize])
    }

    pub fn declare(&mut self, declaration: Declaration) {
        self.scope.insert(declaration.name, self.declarations.len() as u32);
        self.declarations.push(declaration);
    }

    pub fn port(&self, position: usize) -> &Declaration {
        self.find(self.ports[position]).expect("the parser refuses undeclared ports")
    }
}

pub(super) struct Design {
    pub source: Source,
    pub modules: Buffer<Module>,
    pub terms: Buffer<Term>,
    pub connections: Buffer<Connection>,
}
