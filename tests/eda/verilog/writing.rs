//! What is written reads back as the same circuit.

use fastrand::Rng;
use satcore::circuit::{Circuit, Latch, Node, Port};
use satcore::formats::{CircuitFormat, write_circuit};

use super::{names, read, step};

fn written(circuit: &Circuit) -> satcore::Result<String> {
    let mut text = Vec::new();
    write_circuit(circuit, CircuitFormat::Verilog, &mut text)?;
    Ok(String::from_utf8(text).unwrap())
}

fn awkward_name(rng: &mut Rng) -> Option<String> {
    let names =
        ["", "a", "a_1", "a[0]", "a b", "clock", "wire", "logic", "n4", "é", "`x", "\\", "#", "/*", ";\nend"];
    names.get(rng.usize(..=names.len())).map(|name| name.repeat(if rng.u8(..30) == 0 { 2000 } else { 1 }))
}

fn random_circuit(rng: &mut Rng) -> Circuit {
    let Circuit { mut graph, mut ports } = Circuit::default();
    let (inputs, latches) = (rng.usize(..4), rng.usize(..4));
    let mut nodes = vec![Node::FALSE];
    nodes.extend((0..inputs + latches).map(|_| graph.input().unwrap()));
    let pick = |nodes: &[Node], rng: &mut Rng| nodes[rng.usize(..nodes.len())].negated_if(rng.bool());
    for _ in 0..rng.usize(..20) {
        let [a, b, c] = [(); 3].map(|()| pick(&nodes, rng));
        nodes.push([graph.and(a, b), graph.xor(a, b), graph.ite(a, b, c)][rng.usize(..3)].clone().unwrap());
    }
    ports.inputs = nodes[1..=inputs].iter().map(|&node| Port { node, name: awkward_name(rng) }).collect();
    for &node in &nodes[1 + inputs..][..latches] {
        let reset = [None, Some(false), Some(true)][rng.usize(..3)];
        ports.latches.push(Latch { node, next: pick(&nodes, rng), reset, name: awkward_name(rng) });
    }
    ports.outputs =
        (0..rng.usize(..8)).map(|_| Port { node: pick(&nodes, rng), name: awkward_name(rng) }).collect();
    Circuit { graph, ports }
}

#[test]
fn random_circuits_survive_whatever_their_names() {
    let mut rng = Rng::with_seed(2);
    let interface = |Circuit { ports, .. }: &Circuit| {
        (
            ports.inputs.len(),
            ports.outputs.len(),
            ports.latches.iter().map(|latch| latch.reset).collect::<Vec<_>>(),
        )
    };
    for _ in 0..1000 {
        let circuit = random_circuit(&mut rng);
        let text = written(&circuit).unwrap();
        let copy = read(&text);
        assert_eq!(interface(&copy), interface(&circuit), "{text}");
        assert!((0..64).all(|x| step(&copy, x & 7, x >> 3) == step(&circuit, x & 7, x >> 3)), "{text}");
    }
}

#[test]
fn printable_names_are_kept() {
    let circuit = read(r"module m(input [1:0] a, input \wire , \1//2 , output y); assign y = ^a; endmodule");
    assert_eq!(names(&read(&written(&circuit).unwrap()).ports.inputs), ["a[0]", "a[1]", "wire", "1//2"]);
}

#[test]
fn a_constraint_is_refused_by_name() {
    let mut circuit = Circuit::default();
    circuit.ports.constraints.push(Port { node: Node::TRUE, name: Some("fair".into()) });
    let message = written(&circuit).unwrap_err().to_string();
    assert!(message.contains("constraints") && message.contains("'fair'"), "{message}");
}
