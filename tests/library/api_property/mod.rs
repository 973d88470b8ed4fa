//! Random sequences of API calls under random options, with every answer checked independently.
//!
//! `PROPTEST_CASES` sets the number of sequences of each size, and `PROPTEST_RNG_SEED` picks other ones.
//! A failure is shrunk, and then printed as the calls that reproduce it.
//!
//! A new feature joins with a variant and a weight in `case`, and an arm in `Session::apply`. Calls on nodes
//! have sequences of their own in `nodes`, since their reference is a truth table and not a list of clauses.

mod case;
mod circuit;
mod costs;
mod cubes;
mod nodes;
mod proof_audit;
mod reference;
mod session;
mod solving;
mod tally;
mod theory;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};

use case::Size;
use session::Session;
use tally::Tally;

/// `run` panics at a wrong result, and prints each call if told to. Returns the tally if it should be complete.
fn explore<S: Strategy>(cases: S, usual_cases: u32, run: impl Fn(&S::Value, &Tally, bool)) -> Option<Tally> {
    let mut config = Config { failure_persistence: None, max_shrink_iters: 4000, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = usual_cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    let enough_for_coverage = config.cases >= usual_cases;
    let tally = Tally::default();
    let outcome = TestRunner::new(config).run(&cases, |case| {
        run(&case, &tally, false);
        Ok(())
    });
    match outcome {
        Ok(()) => enough_for_coverage.then_some(tally),
        Err(TestError::Fail(reason, case)) => {
            println!("The shrunk case, as calls:");
            run(&case, &tally, true);
            panic!("the same calls failed only once: {reason}");
        }
        Err(error) => panic!("{error}"),
    }
}

fn check(size: Size, usual_cases: u32) {
    if let Some(tally) =
        explore(case::cases(size), usual_cases, |case, tally, verbose| Session::run(case, tally, verbose))
    {
        tally.assert_everything_happened(tally::EVENTS);
    }
}

#[test]
fn nodes_and_literals_agree_with_truth_tables() {
    if let Some(tally) = explore(nodes::cases(), 3000, nodes::run) {
        tally.assert_everything_happened(nodes::EVENTS);
    }
}

#[test]
fn small_formulas_agree_with_exhaustive_search() {
    check(Size::Small, 4000);
}

#[test]
fn larger_formulas_have_certified_answers() {
    check(Size::Large, 300);
}
