//! The longest jobs, on clauses and on circuits, run on the small stack that the library promises.

use std::thread;

use satcore::circuit::{Node, Port};
use satcore::formats::{Input, read_netlist};
use satcore::{Limits, Session, Status, eda};

use crate::common::formulas::{Random, pigeonhole};
use crate::common::{add_all, lit};

#[test]
fn long_jobs_run_on_a_stack_of_64_kb() {
    let jobs = || -> satcore::Result<()> {
        let mut session = Session::new();
        session.set_limits(Limits { ticks: Some(20_000_000), ..Limits::default() });
        let (mut random, all) = (Random(1), (1..=4000).map(lit).collect::<Vec<_>>());
        session.add_clause(&all)?;
        all.iter().try_for_each(|&lit| session.set_cost(0, lit, 1 + random.below(100) as i128))?;
        session.minimize(&[])?;
        assert_eq!(session.bounds(0).unwrap().cost, 1);
        session.set_option("simplify_interval", "100")?;
        add_all(&mut session, &pigeonhole(6));
        assert_eq!(session.try_clone()?.minimal_core(&[])?.status(), Status::Unsat);

        // Each output is the XOR of its input and a function of the earlier ones, so the inputs can be recovered.
        let mut text = String::from("INPUT(i0)\nINPUT(i1)\nOUTPUT(i0)\nOUTPUT(i1)\n");
        for bit in 2..12 {
            text += &format!("INPUT(i{bit})\nOUTPUT(o{bit})\no{bit} = XOR(i{bit}, a{bit})\n");
            text += &format!("a{bit} = AND(i{}, i{})\n", bit - 1, bit - 2);
        }
        let netlist = read_netlist(Input::new("text", text.as_bytes())?)?;
        let (circuit, mut other) = (netlist.to_circuit()?, netlist.to_circuit()?);
        other.ports.outputs[5] = Port { node: Node::FALSE, ..other.ports.outputs[5].clone() };
        let session = &mut Session::new();
        assert_ne!(
            eda::cec(session, &circuit, &other, &Default::default())?.status,
            eda::CecStatus::Equivalent
        );
        assert!(matches!(
            eda::decoder(session, &circuit, &Default::default())?,
            eda::DecoderResult::Built(_)
        ));
        assert_eq!(eda::atpg(session, &netlist, &Default::default())?.coverage.aborted, 0);
        Ok(())
    };
    thread::Builder::new().stack_size(64 << 10).spawn(jobs).unwrap().join().unwrap().unwrap();
}
