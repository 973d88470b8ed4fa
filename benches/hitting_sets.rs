//! The inner loop of an implicit hitting set method: after each new set, find a cheapest choice of elements that hits
//! all sets so far. Once by `minimize`, and once by hand, at two sizes. The optima must agree.
//!
//! The hand-written loop is PMRes on one solver. It keeps its relaxations, which is right because sets are only added.

use std::time::Instant;

use satcore::{Answer, Lit, Result, Session, Solver};

/// The elements of a set lie this close together.
const WINDOW: usize = 12;

struct Instance {
    weights: Vec<u64>,
    sets: Vec<Vec<Lit>>,
}

fn element(index: usize) -> Lit {
    Lit::new(index as i32 + 1).expect("it is positive")
}

fn instance(elements: usize) -> Instance {
    let mut random = fastrand::Rng::with_seed(1);
    let weights = (0..elements).map(|_| random.u64(1..=9)).collect();
    let set = |_| {
        let first = random.usize(0..elements - WINDOW);
        (0..random.usize(2..=5)).map(|_| element(first + random.usize(0..WINDOW))).collect()
    };
    Instance { weights, sets: (0..elements).map(set).collect() }
}

/// Both ways return the sum of the optima.
fn by_minimize(Instance { weights, sets }: &Instance) -> Result<u64> {
    let (mut session, mut sum) = (Session::new(), 0);
    for (index, &weight) in weights.iter().enumerate() {
        session.set_cost(0, element(index), weight.into())?;
    }
    for set in sets {
        session.add_clause(set)?;
        session.minimize(&[])?;
        sum += session.bounds(0).expect("every set can be hit").cost as u64;
    }
    Ok(sum)
}

fn by_hand(Instance { weights, sets }: &Instance) -> Result<u64> {
    let (mut solver, mut cost, mut sum) = (Solver::new(), 0, 0);
    let mut wishes: Vec<(Lit, u64)> =
        weights.iter().enumerate().map(|(index, &weight)| (!element(index), weight)).collect();
    let mut fresh = (weights.len()..).map(element);
    for set in sets {
        solver.add_clause(set)?;
        while let Answer::Unsat(core) = solver.solve(&Vec::from_iter(wishes.iter().map(|wish| wish.0)))? {
            let members: Vec<usize> =
                (0..wishes.len()).filter(|&index| core.contains(wishes[index].0)).collect();
            let least = members.iter().map(|&index| wishes[index].1).min().expect("every set can be hit");
            members.iter().for_each(|&index| wishes[index].1 -= least);
            cost += least;
            // It implies all earlier members of the core.
            let mut before = wishes[members[0]].0;
            for &index in &members[1..] {
                let [either, both] = [(); 2].map(|()| fresh.next().expect("the numbers do not end"));
                solver.add_clause(&[!either, before, wishes[index].0])?;
                solver.add_clause(&[!both, before])?;
                solver.add_clause(&[!both, wishes[index].0])?;
                wishes.push((either, least));
                before = both;
            }
            wishes.retain(|wish| wish.1 > 0);
        }
        sum += cost;
    }
    Ok(sum)
}

fn main() -> Result<()> {
    println!("    sets  minimize   by hand");
    for elements in [400, 4000] {
        let (instance, start) = (instance(elements), Instant::now());
        let (found, middle) = (by_minimize(&instance)?, Instant::now());
        assert_eq!(found, by_hand(&instance)?);
        println!(
            "{elements:8} {:7.3} s {:7.3} s",
            (middle - start).as_secs_f64(),
            middle.elapsed().as_secs_f64()
        );
    }
    Ok(())
}
