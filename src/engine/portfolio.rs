//! One search on several threads. Copies of the engine search in different ways, and all exchange their best clauses.
//!
//! The copies number their variables alike, since a search adds none. Every clause that a copy learns follows from the
//! user's clauses, so it holds in any copy that has eliminated none of its variables. A helper that finishes first does
//! not answer. It hands over its core as a clause, or its model as hints, and the caller's engine then finds that
//! answer by itself.

use std::sync::{Arc, Mutex, OnceLock};

use super::cdcl::Batch;
use super::cones::Scope;
use super::formula::Literal;
use super::{Engine, Outcome};
use crate::base::{Buffer, Cancellation, Result, alongside, guard, lock};

const CONFLICTS_BETWEEN_EXCHANGES: u64 = 32;
/// An inbox with more literals gets no more, until its owner has had time to read it.
const FULL_INBOX: usize = 1 << 20;

/// The answer of the first helper to finish.
enum Finding {
    Model(Buffer<bool>),
    /// The negations of the failed assumptions.
    Clause(Buffer<Literal>),
}

struct Exchange {
    /// One for each engine.
    inboxes: Buffer<Mutex<Batch>>,
    finding: OnceLock<Finding>,
}

/// One engine's connection to the others. The caller's engine has the number 0.
pub(super) struct Port {
    exchange: Arc<Exchange>,
    number: usize,
    /// The total of conflicts at which to exchange clauses next.
    next_exchange: u64,
}

impl Port {
    /// Sends a batch to all others, and returns what they have sent.
    fn exchange(&self, batch: &Batch) -> Batch {
        for (number, inbox) in self.exchange.inboxes.iter().enumerate() {
            if number != self.number
                && let mut inbox = lock(inbox)
                && inbox.literal_count() < FULL_INBOX
            {
                inbox.append(batch);
            }
        }
        std::mem::take(&mut lock(&self.exchange.inboxes[self.number]))
    }
}

impl Engine {
    pub(super) fn make_worker(&mut self, cancellation: &Cancellation, number: usize) {
        self.options.adapt_to_worker(number as u64);
        self.meter.set_cancellation(Some(cancellation.clone()));
    }

    /// Searches alone at first, so that short calls do not pay for copies and threads.
    #[inline(never)]
    pub(super) fn search_with_threads(&mut self, scope: Scope, repair_conflicts: u64) -> Result<Outcome> {
        let alone = |engine: &mut Engine| engine.search(scope, None, repair_conflicts);
        if let Some(outcome) = self.within(self.options.thread_conflicts(), u64::MAX, alone)? {
            return Ok(outcome);
        }
        self.unrestrict();
        // The search works without helpers, so their lack of memory is no failure of the call.
        let cancellation = Cancellation::default();
        let copies =
            (1..self.threads()).map_while(|number| guard(|| Ok(self.helper(&cancellation, number))).ok());
        let mut helpers: Buffer<Box<Engine>> = copies.collect();
        let inboxes = (0..=helpers.len()).map(|_| Mutex::default()).collect();
        let exchange = Arc::new(Exchange { inboxes, finding: OnceLock::new() });
        for (number, engine) in
            [&mut *self].into_iter().chain(helpers.iter_mut().map(Box::as_mut)).enumerate()
        {
            engine.connect(Some(Box::new(Port {
                exchange: Arc::clone(&exchange),
                number,
                next_exchange: 0,
            })));
        }
        let help = |mut helper: Box<Engine>| {
            let finding = match helper.search(Scope::Whole, None, 0)? {
                Outcome::Stopped(_) => return Ok(()),
                Outcome::Unsat => Finding::Clause(helper.core().iter().map(|&literal| !literal).collect()),
                Outcome::Sat => {
                    let mut model = Buffer::new();
                    helper.save_model(&mut model, true);
                    Finding::Model(model)
                }
            };
            exchange.finding.get_or_init(|| finding);
            cancellation.raise();
            Ok(())
        };
        let (outcome, _) = alongside(&cancellation, helpers, help, |_| self.search(Scope::Whole, None, 0));
        self.connect(None);
        outcome
    }

    /// A copy that searches differently. Helper 1 is only in the other mode; the further ones also vary seed and phase.
    #[inline(never)]
    fn helper(&self, cancellation: &Cancellation, number: usize) -> Box<Engine> {
        let mut helper = Box::new(self.clone());
        helper.make_worker(cancellation, if number > 1 { number } else { 0 });
        if number % 2 == 1 {
            helper.cdcl.switch_mode(&mut helper.formula, &mut helper.meter, &helper.options);
        }
        if number % 4 >= 2 {
            helper.options.invert_phase();
        }
        helper
    }

    fn connect(&mut self, port: Option<Box<Port>>) {
        self.cdcl.exports_mut().take_batch(port.is_some());
        *self.port = port;
    }

    /// Runs after a conflict, at any level.
    #[inline]
    pub(super) fn exchange_clauses(&mut self) {
        if let Some(port) = &*self.port
            && (self.meter.conflicts() >= port.next_exchange || port.exchange.finding.get().is_some())
        {
            self.exchange_now();
        }
    }

    fn exchange_now(&mut self) {
        let Some(mut port) = self.port.take() else { return };
        let finding = port.exchange.finding.get();
        let batch = self.cdcl.exports_mut().take_batch(finding.is_none());
        match finding {
            Some(Finding::Clause(clause)) => self.import_clause(clause, 1),
            Some(Finding::Model(model)) => {
                self.backtrack(0);
                for (variable, &value) in self.formula.variables().all().zip(&model[1..]) {
                    self.model.add_hint(variable.literal(value));
                }
                self.apply_hints();
            }
            None => {
                port.exchange(&batch).clauses().for_each(|(clause, glue)| self.import_clause(clause, glue));
                port.next_exchange = self.meter.conflicts() + CONFLICTS_BETWEEN_EXCHANGES;
                *self.port = Some(port);
            }
        }
    }

    fn import_clause(&mut self, literals: &[Literal], glue: u32) {
        let Engine { formula, cdcl, meter, clause, .. } = self;
        let trail = formula.trail();
        let is_useless = |&literal: &Literal| {
            formula.variables().is_eliminated(literal.variable()) || trail.fixed(literal) == Some(true)
        };
        if formula.is_refuted() || literals.iter().any(is_useless) {
            return;
        }
        // Fixed variables are left out, since this engine may have recycled them.
        clause.refill(literals.iter().copied().filter(|&literal| trail.fixed(literal).is_none()));
        let is_known =
            matches!(**clause, [first, second] if formula.watches().has_binary([first, second], true));
        if !is_known && formula.deduplicate(clause) {
            meter.counters().imported_clauses += 1;
            // With a higher glue it is kept for long only if it is used here too.
            cdcl.insert(formula, clause, Some(glue + 1), 0);
        }
    }
}
