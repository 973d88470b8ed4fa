//! One search on several threads. Copies of the engine search in other ways, and all trade their best clauses.
//!
//! The copies number their variables alike, since a search makes none. Every clause of a copy follows from the user's
//! clauses, so it holds wherever none of its variables is eliminated. A helper that ends first does not answer: it
//! hands over its core as a clause, or its model as phases, and the caller's engine then finds that answer by itself.

use std::sync::{Arc, Mutex, OnceLock};

use super::domain::Scope;
use super::engine::Engine;
use super::literal::Literal;
use super::search::Outcome;
use super::threads::{Cancellation, alongside, lock};
use crate::base::error::Result;
use crate::base::memory::{Buffer, guard};

/// A clause is shared if it has at most this glue and this length.
const SHARED_GLUE: u32 = 3;
const SHARED_LENGTH: usize = 30;
const CONFLICTS_BETWEEN_TRADES: u64 = 32;
/// An inbox with more literals gets no more, until its owner has had time to read it.
const FULL_INBOX: usize = 1 << 20;

#[derive(Default)]
struct Batch {
    literals: Buffer<Literal>,
    /// The length and the glue of each clause.
    clauses: Buffer<(usize, u32)>,
}

enum Finding {
    Model(Buffer<bool>),
    /// The negations of the failed assumptions.
    Clause(Buffer<Literal>),
}

struct Exchange {
    inboxes: Buffer<Mutex<Batch>>,
    finding: OnceLock<Finding>,
}

/// One engine's connection to the others.
pub(super) struct Port {
    exchange: Arc<Exchange>,
    number: usize,
    batch: Batch,
    next_trade: u64,
}

impl Port {
    #[inline]
    pub fn offer(&mut self, clause: &[Literal], glue: u32) {
        if glue <= SHARED_GLUE && clause.len() <= SHARED_LENGTH {
            self.batch.literals.extend_from_slice(clause);
            self.batch.clauses.push((clause.len(), glue));
        }
    }

    /// Sends the batch, and replaces it by what the others have sent.
    fn trade(&mut self) {
        for (number, inbox) in self.exchange.inboxes.iter().enumerate() {
            if number != self.number
                && let mut inbox = lock(inbox)
                && inbox.literals.len() < FULL_INBOX
            {
                inbox.literals.extend_from_slice(&self.batch.literals);
                inbox.clauses.extend_from_slice(&self.batch.clauses);
            }
        }
        self.batch = std::mem::take(&mut lock(&self.exchange.inboxes[self.number]));
    }
}

impl Engine {
    /// Goes on with a search that has turned out long. Helpers are a bonus, so their failures are not the call's.
    pub(super) fn search_with_helpers(&mut self) -> Result<Outcome> {
        self.widen();
        let cancellation = Cancellation::default();
        let copies = (1..self.threads()).map_while(|_| guard(|| Ok(self.worker(&cancellation))).ok());
        let mut helpers: Buffer<Box<Engine>> = copies.collect();
        let inboxes = (0..=helpers.len()).map(|_| Mutex::default()).collect();
        let exchange = Arc::new(Exchange { inboxes, finding: OnceLock::new() });
        for (number, engine) in
            [&mut *self].into_iter().chain(helpers.iter_mut().map(Box::as_mut)).enumerate()
        {
            let exchange = Arc::clone(&exchange);
            *engine.port = Some(Box::new(Port { exchange, number, batch: Batch::default(), next_trade: 0 }));
            engine.diversify(number as u64);
        }
        let help = |mut helper: Box<Engine>| {
            let finding = match helper.search(Scope::Whole, None, 0)? {
                Outcome::Stopped(_) => return Ok(()),
                Outcome::Unsat => Finding::Clause(helper.core().iter().map(|&literal| !literal).collect()),
                Outcome::Sat => {
                    let mut model = Buffer::new();
                    helper.save_model(&mut model);
                    Finding::Model(model)
                }
            };
            exchange.finding.get_or_init(|| finding);
            cancellation.raise();
            Ok(())
        };
        let (outcome, _) = alongside(&cancellation, helpers, help, |_| self.search(Scope::Whole, None, 0));
        *self.port = None;
        outcome
    }

    /// The first helper is always in the other mode than the caller's engine, for as long as they keep pace.
    fn diversify(&mut self, number: u64) {
        if number % 2 == 1 {
            self.switch_mode();
        }
        if number > 1 {
            self.options.seed = self.options.seed.wrapping_add(number);
            self.options.phase ^= number >> 1 & 1;
        }
    }

    /// Runs after a conflict, at any level.
    #[inline]
    pub(super) fn trade_clauses(&mut self) {
        if let Some(port) = &*self.port
            && (self.statistics.conflicts >= port.next_trade || port.exchange.finding.get().is_some())
        {
            self.trade_now();
        }
    }

    fn trade_now(&mut self) {
        let Some(mut port) = self.port.take() else { return };
        match port.exchange.finding.get() {
            Some(Finding::Clause(clause)) => self.import_clause(clause, 1),
            Some(Finding::Model(model)) => {
                self.backtrack(0);
                self.hints.extend(
                    self.variables.all().zip(&model[1..]).map(|(variable, &value)| variable.literal(value)),
                );
                self.apply_hints();
            }
            None => {
                port.trade();
                let Batch { literals, clauses } = std::mem::take(&mut port.batch);
                let mut rest = &*literals;
                for &(length, glue) in &clauses {
                    let clause;
                    (clause, rest) = rest.split_at(length);
                    self.import_clause(clause, glue);
                }
                port.next_trade = self.statistics.conflicts + CONFLICTS_BETWEEN_TRADES;
                *self.port = Some(port);
            }
        }
    }

    fn import_clause(&mut self, literals: &[Literal], glue: u32) {
        let is_void =
            |&literal: &Literal| self.eliminated.contains(literal) || self.fixed(literal) == Some(true);
        if self.refutation.is_some() || literals.iter().any(is_void) {
            return;
        }
        let mut clause = std::mem::take(&mut self.clause);
        clause.clear();
        // A fixed variable may be free to be recycled here.
        clause.extend(literals.iter().copied().filter(|&literal| self.fixed(literal).is_none()));
        let is_known = matches!(*clause, [first, second] if self.watches.has_binary([first, second], true));
        if !is_known && self.variables.deduplicate(&mut clause) {
            self.statistics.imported_clauses += 1;
            // One more, so that it must prove its worth here before it is kept for long.
            self.insert(&mut clause, Some(glue + 1), 0);
        }
        self.clause = clause;
    }
}
