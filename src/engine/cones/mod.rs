//! The gates that the engine knows, and the part of the formula that a call needs: its *domain*.
//!
//! A call on a circuit depends only on the cones of what it assumes or asserts. Any values of the inputs extend to the
//! gates outside those cones, so the search can ignore those gates' clauses. Ignoring a clause only loses implications,
//! so learnt clauses and cores hold for the whole formula.
//!
//! There is one [`Domain`]. What fills it depends on the call's [`Scope`]: gates that the user has declared
//! (`definitions`), or the user's own list. Gates that come as plain clauses need no domain: they stay dormant.

mod definitions;
mod domain;

pub(crate) use self::definitions::{Definitions, Function, Refusal, Rule, RuleId};
pub(super) use self::definitions::{GateClause, Origin, WIDEST_PLAIN_XOR, clauses_of};
pub(super) use self::domain::Domain;
use crate::base::{Buffer, Options};
use crate::engine::cdcl::Assumptions;
use crate::engine::formula::{Formula, Literal, Variable, Variables};
use crate::engine::meter::Meter;
use crate::engine::model::StoredModel;

/// Where a call gets its domain from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Scope {
    /// All variables.
    #[default]
    Whole,
    /// The cones of the goal, through the declared gates.
    Declared,
    /// The assumptions, and the variables that the user lists.
    Stated,
}

#[derive(Clone, Default)]
pub(super) struct Cones {
    /// The scope for which the optional variables of the domain were chosen.
    scope: Scope,
    domain: Domain,
    /// The user's list for the next call of the scope `Stated`.
    stated: Buffer<Literal>,
    /// Kept from the first declaration or justification on.
    definitions: Option<Definitions>,
}

impl Cones {
    pub fn add_variable(&mut self, variable: Variable, is_named: bool) {
        if self.scope != Scope::Whole {
            self.domain.add_variable(variable);
        }
        if is_named && self.scope == Scope::Stated {
            self.domain.make_optional(variable);
        }
        if let Some(definitions) = &mut self.definitions {
            definitions.add_variable(variable);
        }
    }

    #[inline]
    pub fn scope(&self) -> Scope {
        self.scope
    }

    #[inline]
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    #[inline]
    pub fn definitions(&self) -> Option<&Definitions> {
        self.definitions.as_ref()
    }

    #[inline]
    pub fn definitions_mut(&mut self) -> Option<&mut Definitions> {
        self.definitions.as_mut()
    }

    /// The definitions, if the last answer is a partial model. They hold that model.
    #[inline]
    pub fn partial_model(&self) -> Option<&Definitions> {
        self.definitions.as_ref().filter(|definitions| definitions.answer_is_partial())
    }

    /// Starts to keep definitions, with all clauses so far as the goal. No variable may be eliminated.
    pub fn start_definitions(&mut self, formula: &Formula) {
        self.definitions = Some(Definitions::new(formula));
    }

    /// Notes that `head` has been declared the output of a gate.
    pub fn note_gate(&mut self, head: Variable) {
        if self.scope == Scope::Declared {
            self.domain.revisit(head);
            self.domain.make_optional(head);
        }
    }

    pub fn state_domain(&mut self, literals: impl Iterator<Item = Literal>) {
        self.stated.refill(literals);
    }

    /// Makes variables optional for `Declared` or `Stated`. There must be no optional ones yet.
    pub fn enter_scope(&mut self, scope: Scope, variables: &Variables) {
        self.scope = scope;
        self.domain.cover(variables);
        for variable in variables.all() {
            let is_optional = match &self.definitions {
                Some(definitions) if scope == Scope::Declared => definitions.has_declared_gate(variable),
                _ => variables.name(variable.positive()).is_some(),
            };
            if is_optional {
                self.domain.make_optional(variable);
            }
        }
    }

    /// Leaves no variable optional. All variables must be in the domain, with values in the stored model.
    pub fn leave_scope(&mut self) {
        if std::mem::take(&mut self.scope) != Scope::Whole {
            self.domain.reset();
        }
    }

    /// Gives the domain all that the next search needs in the current scope. Returns whether the domain has grown.
    ///
    /// A domain that only grows lets related calls keep their trail. So it is rebuilt from nothing only when the search
    /// since the last rebuild has cost several times as much as a rebuild will.
    #[inline]
    pub fn restrict(
        &mut self,
        formula: &Formula,
        assumptions: &Assumptions,
        meter: &mut Meter,
        options: &Options,
    ) -> bool {
        let Cones { scope, domain, .. } = self;
        let trail = formula.trail();
        let cost = domain.members().len() + (trail.literals().len() - trail.end_of(0)) / 4;
        if *scope == Scope::Stated || domain.age(meter.ticks()) >= cost as u64 * options.domain_interval() {
            domain.empty(meter.ticks());
        }
        let before = domain.members().len();
        assumptions.all().for_each(|literal| domain.add(literal.variable()));
        match (*scope, &self.definitions) {
            (Scope::Declared, Some(definitions)) => add_declared_cones(domain, definitions),
            _ => self.stated.iter().for_each(|literal| domain.add(literal.variable())),
        }
        meter.charge((domain.members().len() - before) as u64 / 2);
        meter.counters().narrow_solves += u64::from(domain.is_restricted());
        domain.members().len() > before
    }

    /// Adds every variable to the domain. Returns whether it has grown.
    #[inline]
    pub fn unrestrict(&mut self, variables: &Variables, meter: &mut Meter) -> bool {
        self.domain.is_restricted() && self.domain.add_all(variables, meter)
    }

    /// Brings the stored model in line with the domain. The trail must just have been copied into it.
    #[inline]
    pub fn update_model(&mut self, model: &mut StoredModel, formula: &Formula, meter: &mut Meter) {
        self.domain.update_model(model, formula, meter);
    }
}

fn add_declared_cones(domain: &mut Domain, definitions: &Definitions) {
    let add_operands = |domain: &mut Domain, id| {
        definitions.operands(definitions.rule(id)).iter().for_each(|operand| domain.add(operand.variable()));
    };
    definitions.goal().chain(definitions.guarded()).for_each(|id| add_operands(domain, id));
    while let Some(variable) = domain.next_unvisited() {
        definitions.obligations(variable.positive()).for_each(|id| add_operands(domain, id));
    }
}
