//! Assembles the decoder as a sequential circuit, and proves it against the unrolled encoder. The *window* is the
//! encoder's outputs in the last few cycles, and the *targets* are the encoder's inputs that the decoder must give.

use super::parity::Parities;
use super::problem::Problem;
use super::samples::Samples;
use crate::base::{Buffer, Result, owned, to_vec};
use crate::circuit::{Circuit, Copies, Graph, Latch, Node, Port, Ports, Start, Unroller};
use crate::eda::common::{Job, Step};

/// Turns logic with an input for each signal of the window into a circuit: shift registers hold the earlier cycles of
/// the window, as far back as the logic reads. The ports take their names from `encoder`.
pub(super) fn assemble(
    problem: &Problem,
    encoder: &Ports,
    logic: &Graph,
    outputs: &[Node],
) -> Result<Circuit> {
    let (window, width) = (logic.inputs(), problem.width());
    let port = |(&node, port): (&Node, &Port)| Port { node, name: port.name.as_deref().map(owned) };
    let mut is_read = Buffer::filled(window.len(), false);
    for node in &logic.cone(outputs, |_| false) {
        if let Ok(position) = window.binary_search(node) {
            (position % width..=position).step_by(width).for_each(|later| is_read[later] = true);
        }
    }
    let latches = (width..window.len()).filter(|&position| is_read[position]).map(|position| Latch {
        node: window[position],
        next: window[position - width],
        reset: Some(false),
        name: None,
    });
    logic.extract_circuit(&Ports {
        inputs: to_vec(window.iter().zip(&encoder.outputs).map(port)),
        latches: to_vec(latches),
        outputs: to_vec(outputs.iter().zip(&encoder.inputs).map(port)),
        ..Ports::default()
    })
}

/// Whether `decoder`, from any state, gives the targets in the last cycle. Counterexamples are added to the samples.
pub(super) fn prove(
    job: &mut Job,
    problem: &Problem,
    decoder: &Circuit,
    samples: &mut Samples,
) -> Step<bool> {
    let (mut unrolled, mut unroller) = (Graph::new(), Unroller::new(decoder, Start::Free));
    let last = problem.parameters.length - 1;
    let outputs = decoder
        .ports
        .outputs
        .iter()
        .map(|port| unroller.node_polling(&mut unrolled, last, port.node, &mut || job.poll()));
    let outputs = outputs.collect::<Result<Buffer<Node>>>()?;
    let mut copies = Copies::default();
    for (position, &signal) in problem.window.iter().enumerate() {
        let (age, wire) = (position / problem.width(), position % problem.width());
        if let Some(input) = unroller.find(last - age, decoder.ports.inputs[wire].node) {
            copies.set(input, signal);
        }
    }

    let (mut session, mut parities) = (problem.session(job)?, Parities::default());
    let mut is_right = true;
    for (&output, &target) in outputs.iter().zip(&problem.targets) {
        let graph = session.graph_mut();
        // Equal XORs are merged while copying. A descrambler thus cancels its scrambler, and the solver sees neither.
        for &node in &copies.missing(&unrolled, &[output]) {
            copies.copy_gate(&unrolled, node, graph);
            copies.set(node, parities.first(job, graph, copies.of(node))?);
        }
        let differs = graph.make_xor(copies.of(output), target);
        if job.solve(&mut session, &[differs])? {
            samples.add_model(&mut session)?;
            is_right = false;
        } else {
            job.assert(&mut session, !differs)?;
        }
    }
    Ok(is_right)
}
