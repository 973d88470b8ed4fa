//! Finds the gates that drive a variable among its clauses: AND gates of any width, and by its truth table any function
//! of up to four inputs, such as XOR and ITE.

use std::ops::ControlFlow;

use crate::base::{Buffer, Scratch};
use crate::engine::formula::{
    Clause, ClauseArena, Literal, ScratchTable, Sides, Variable, Variables, signature,
};

pub(super) const TABLE_INPUTS: usize = 4;
/// The rows of a truth table in which each input is true.
pub(super) const COLUMNS: [u16; TABLE_INPUTS] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];
/// Tables are looked for among this many short clauses of each sign.
const SHORT_CLAUSES: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Function {
    And,
    /// Bit `n` is the output for the inputs that the bits of `n` give.
    Table(u16),
}

/// The clauses imply that `head` is `function` of `inputs`.
pub(super) struct Gate<'a> {
    pub head: Literal,
    pub function: Function,
    pub inputs: &'a [Literal],
}

impl Gate<'_> {
    /// The head's value in 64 assignments, given those of the inputs.
    pub fn evaluate(&self, value: impl Fn(Literal) -> u64) -> u64 {
        let Function::Table(table) = self.function else {
            return self.inputs.iter().fold(u64::MAX, |all, &input| all & value(input));
        };
        let mut rows: [u64; 1 << TABLE_INPUTS] =
            std::array::from_fn(|row| 0u64.wrapping_sub(u64::from(table >> row & 1)));
        // Each input selects between the two halves of the rows that are left.
        for (place, &input) in self.inputs.iter().enumerate().rev() {
            let (bits, half) = (value(input), 1 << place);
            (0..half).for_each(|row| rows[row] = rows[row] & !bits | rows[row + half] & bits);
        }
        rows[0]
    }
}

pub(super) struct GateFinder<'s> {
    /// Marks the literals that the output being tried implies by a binary clause.
    implied: ScratchTable<'s, Literal, bool>,
    inputs: Buffer<Literal>,
    /// The short clauses with each sign of the variable, with their signatures.
    short: [Buffer<(Clause, u32)>; 2],
    /// The signatures of the sets of inputs that have been tried.
    tried: Buffer<u32>,
    ticks: u64,
}

impl<'s> GateFinder<'s> {
    pub fn new(variables: &Variables, scratch: &'s Scratch) -> Self {
        let (inputs, short, tried) = Default::default();
        GateFinder { implied: variables.table(scratch, false), inputs, short, tried, ticks: 0 }
    }

    /// The work done since the last call.
    pub fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.ticks)
    }

    /// Visits the gates that drive `variable`, the simpler ones first.
    pub fn find(
        &mut self,
        arena: &ClauseArena,
        variable: Variable,
        sides: &Sides,
        mut visit: impl FnMut(Gate<'_>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.find_ands(arena, variable.positive(), [&sides[0], &sides[1]], &mut visit)?;
        self.find_ands(arena, !variable.positive(), [&sides[1], &sides[0]], &mut visit)?;
        self.find_tables(arena, variable, sides, &mut visit)
    }

    /// `head` is the AND of some inputs if it implies each of them, and one clause says that together they imply it.
    fn find_ands(
        &mut self,
        arena: &ClauseArena,
        head: Literal,
        [with_head, with_negation]: [&[Clause]; 2],
        visit: &mut impl FnMut(Gate<'_>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let implied = with_negation.iter().map_while(|clause| match clause {
            Clause::Binary([_, other]) => Some(*other),
            _ => None,
        });
        if implied.clone().map(|literal| self.implied[literal] = true).count() == 0 {
            return ControlFlow::Continue(());
        }
        let flow = with_head.iter().try_for_each(|clause| {
            let inputs =
                clause.literals(arena).iter().filter(|&&literal| literal != head).map(|&literal| !literal);
            if !inputs.clone().all(|input| self.implied[input]) {
                return ControlFlow::Continue(());
            }
            self.inputs.refill(inputs);
            visit(Gate { head, function: Function::And, inputs: &self.inputs })
        });
        implied.for_each(|literal| self.implied[literal] = false);
        flow
    }

    /// Tries the variables of one or two clauses with the positive literal as the inputs. They define the variable if,
    /// for all their values, some clause forces it.
    fn find_tables(
        &mut self,
        arena: &ClauseArena,
        variable: Variable,
        sides: &Sides,
        visit: &mut impl FnMut(Gate<'_>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        for (short, side) in self.short.iter_mut().zip(sides) {
            short.clear();
            let fitting = side.iter().rev().filter(|clause| clause.literals(arena).len() <= TABLE_INPUTS + 1);
            short.extend(
                fitting.take(SHORT_CLAUSES).map(|&clause| (clause, signature(clause.literals(arena)))),
            );
        }
        if self.short.iter().any(|short| short.len() < 2) {
            return ControlFlow::Continue(());
        }
        self.tried.clear();
        let count = self.short[0].len();
        let pairs =
            (0..count).flat_map(|distance| (distance..count).map(move |second| [second - distance, second]));
        for pair in pairs {
            let pair = pair.map(|index| self.short[0][index]);
            let bits = pair[0].1 | pair[1].1;
            let within = |side: usize| self.short[side].iter().filter(|short| short.1 & !bits == 0).count();
            if bits.count_ones() as usize > TABLE_INPUTS + 1
                || within(1) < 2
                || within(0) < 2
                || self.tried.contains(&bits)
            {
                continue;
            }
            self.tried.push(bits);
            self.inputs.clear();
            for literal in pair.iter().flat_map(|(clause, _)| clause.literals(arena)) {
                let input = literal.variable().positive();
                if literal.variable() != variable && !self.inputs.contains(&input) {
                    self.inputs.push(input);
                }
            }
            if self.inputs.len() <= TABLE_INPUTS {
                let [ones, zeros] = [0, 1].map(|side| self.forcing_rows(arena, variable, side, bits));
                if ones | zeros == u16::MAX {
                    visit(Gate {
                        head: variable.positive(),
                        function: Function::Table(ones),
                        inputs: &self.inputs,
                    })?;
                }
            }
        }
        self.ticks += (count * count / 4 + 8 * self.tried.len()) as u64;
        ControlFlow::Continue(())
    }

    /// The rows of the truth table in which a clause of one `side` forces the variable. Only clauses whose signatures
    /// lie within `bits` can.
    fn forcing_rows(&self, arena: &ClauseArena, variable: Variable, side: usize, bits: u32) -> u16 {
        let rows = |clause: &Clause| {
            let mut others = clause.literals(arena).iter().filter(|literal| literal.variable() != variable);
            others.try_fold(u16::MAX, |rows, literal| {
                let column =
                    COLUMNS[self.inputs.iter().position(|input| input.variable() == literal.variable())?];
                Some(rows & if literal.is_negative() { column } else { !column })
            })
        };
        let within = self.short[side].iter().filter(|short| short.1 & !bits == 0);
        within.filter_map(|(clause, _)| rows(clause)).fold(0, |all, rows| all | rows)
    }
}
