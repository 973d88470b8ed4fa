//! Random sequences of API calls under random options, with every answer checked independently.
//!
//! `PROPTEST_CASES` sets the number of sequences of each size, and `PROPTEST_RNG_SEED` picks other ones.
//! A failure is shrunk, and then printed as the calls that reproduce it.
//!
//! A new feature joins with a variant and a weight in `case`, and an arm in `Session::apply`.

mod case;
#[path = "../common/mod.rs"]
mod common;
mod proof_audit;
mod reference;
mod session;
mod solving;
mod tally;
mod theory;

use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};

use case::Size;
use session::Session;
use tally::Tally;

fn check(size: Size, usual_cases: u32) {
    let mut config = Config { failure_persistence: None, max_shrink_iters: 4000, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = usual_cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    let enough_for_coverage = config.cases >= usual_cases;
    let tally = Tally::default();
    let outcome = TestRunner::new(config).run(&case::cases(size), |case| {
        Session::run(&case, &tally, false);
        Ok(())
    });
    match outcome {
        Ok(()) if enough_for_coverage => tally.assert_everything_happened(),
        Ok(()) => {}
        Err(TestError::Fail(reason, case)) => {
            println!("The shrunk case, as calls:");
            Session::run(&case, &tally, true);
            panic!("the same calls failed only once: {reason}");
        }
        Err(error) => panic!("{error}"),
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
