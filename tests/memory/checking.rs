//! The checkers and shards report a lack of memory, and do not end the process.

use satcore::check::{self, Formula};
use satcore::formats::Input;
use satcore::shards::{self, Task};
use satcore::{Error, Session};

use crate::common::allocator::refuse_blocks_above;

fn input(text: &str) -> Input<'_> {
    Input::new("f", text.as_bytes()).unwrap()
}

#[test]
fn large_inputs_give_an_error() {
    let lines = |line: fn(u32) -> String| (1..100_000).map(line).collect::<String>();
    let (clauses, model) = (lines(|n| format!("{n} 0\n")), lines(|n| format!("v {n}\n")));
    let proof = lines(|n| format!("{} 1 0 1 0\n", n + 1));
    let trace = format!("satcore-trace 1 0\nnew\n{}", lines(|n| format!("add {n} 0\n")));
    let (unit, mut session) = (Formula::read(input("1 0\n")).unwrap(), Session::new());
    refuse_blocks_above(1 << 18);
    let errors = [
        Formula::read(input(&clauses)).err(),
        check::model(&unit, input(&model)).err(),
        check::proof(&unit, input(&proof)).err(),
        check::core(&mut session, &unit, input(&clauses)).err(),
        check::trace(&mut session, input(&trace)).err(),
        check::replay(&mut session, input(&trace)).err(),
        shards::split(&mut session, input(&clauses), Task::Solve, 2, &()).err(),
    ];
    refuse_blocks_above(usize::MAX);
    assert_eq!(errors, [const { Some(Error::OutOfMemory) }; 7]);
}
