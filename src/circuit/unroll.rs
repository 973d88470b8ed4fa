//! Unrolling: one copy of a sequential circuit's logic for each time frame. A latch in one frame is the copy of its
//! next value in the frame before.

use super::graph::{Bookmark, Circuit, Gate, Graph, Node, Port};
use crate::base::{Buffer, Error, Map, Pace, Poll, Result, formatted, guard};

const NO_SLOT: u32 = u32::MAX;

/// What the latches hold in frame 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// Their reset values. A latch without one is free.
    Reset,
    /// Anything.
    Free,
}

/// Unrolls a circuit into another graph on demand. It copies only the cone of influence of what is asked for,
/// and propagates constants through frames.
pub struct Unroller<'a> {
    circuit: &'a Circuit,
    start: Start,
    /// The position among the latches of each node that is one.
    latches: Map<Node, usize>,
    /// For each gate, its slot in the table of a frame. Slots are handed out on first use, so that each table is only
    /// as large as the cone of influence.
    slots: Buffer<u32>,
    used_slots: u32,
    /// For each frame and slot, the copy.
    frames: Buffer<Buffer<Node>>,
    /// The stack of nodes that wait for their operands to be copied.
    pending: Buffer<Timed>,
    /// See [`Unroller::take_new_state`].
    new_state: Buffer<Node>,
    target: Bookmark,
}

/// A frame, and a node of the circuit.
type Timed = (usize, Node);

impl<'a> Unroller<'a> {
    /// An unroller that has copied nothing yet.
    pub fn new(circuit: &'a Circuit, start: Start) -> Unroller<'a> {
        let (latches, slots, frames, pending, new_state, target) = Default::default();
        Unroller { circuit, start, latches, slots, used_slots: 0, frames, pending, new_state, target }
    }

    /// The node of `target` that has the value of the circuit's `node` in `frame`. A target other than that of
    /// the earlier calls is refused.
    pub fn node(&mut self, target: &mut Graph, frame: usize, node: Node) -> Result<Node> {
        self.node_polling(target, frame, node, &mut || Ok(()))
    }

    pub(crate) fn node_polling(
        &mut self,
        target: &mut Graph,
        frame: usize,
        node: Node,
        poll: Poll,
    ) -> Result<Node> {
        self.circuit.graph.check(&[node])?;
        self.target.advance(target)?;
        guard(|| {
            self.prepare()?;
            self.pending.clear();
            self.pending.push((frame, node.plain()));
            while let Some(&(frame, node)) = self.pending.last() {
                poll()?;
                match self.copy(target, frame, node) {
                    Ok(copy) => {
                        self.remember(frame, node, copy);
                        self.pending.pop();
                    }
                    Err(needed) => self.pending.push(needed),
                }
            }
            self.target.advance(target)?;
            Ok(self.find(frame, node).expect("the root was copied last"))
        })
    }

    /// What [`Unroller::node`] would give, if that has been copied already.
    #[inline]
    pub fn find(&self, frame: usize, node: Node) -> Option<Node> {
        if node.plain() == Node::FALSE {
            return Some(node);
        }
        let slot = *self.slots.get(node.index())?;
        let copy = *self.frames.get(frame)?.get(slot as usize)?;
        (copy != Node::MISSING).then(|| copy.negated_if(node.is_negated()))
    }

    /// The copies of latches that were made since the last call, other than constants.
    #[cfg(feature = "eda")]
    pub(crate) fn take_new_state(&mut self) -> Buffer<Node> {
        std::mem::take(&mut self.new_state)
    }

    /// Checks the circuit and sizes the tables, on the first call only.
    fn prepare(&mut self) -> Result<()> {
        if !self.slots.is_empty() {
            return Ok(());
        }
        let Circuit { graph, ports } = self.circuit;
        ports.check(graph)?;
        for (position, latch) in ports.latches.iter().enumerate() {
            self.latches.insert(latch.node, position);
        }
        self.slots.resize(graph.size(), NO_SLOT);
        Ok(())
    }

    /// Makes the copy of a gate, or returns as the error an operand that must be copied first. An operand that a
    /// constant makes irrelevant is not asked for.
    fn copy(&self, target: &mut Graph, frame: usize, node: Node) -> Result<Node, Timed> {
        let need = |frame: usize, node: Node| self.find(frame, node).ok_or((frame, node.plain()));
        if let Some(copy) = self.find(frame, node) {
            return Ok(copy);
        }
        Ok(match self.circuit.graph.gate(node) {
            Gate::False => Node::FALSE,
            Gate::Input(_) => match self.latches.get(&node).map(|&at| &self.circuit.ports.latches[at]) {
                Some(latch) if frame > 0 => need(frame - 1, latch.next)?,
                Some(latch) if self.start == Start::Reset => {
                    latch.reset.map_or_else(|| target.make_input(), Node::from)
                }
                _ => target.make_input(),
            },
            Gate::And([a, b]) => match (need(frame, a), need(frame, b)) {
                (a, b) if [a, b].contains(&Ok(Node::FALSE)) => Node::FALSE,
                (a, b) => target.make_and(a?, b?),
            },
            Gate::Xor([a, b]) => target.make_xor(need(frame, a)?, need(frame, b)?),
            Gate::Ite([condition, then, otherwise]) => match need(frame, condition)? {
                condition if condition == Node::TRUE => need(frame, then)?,
                condition if condition == Node::FALSE => need(frame, otherwise)?,
                condition => target.make_ite(condition, need(frame, then)?, need(frame, otherwise)?),
            },
        })
    }

    fn remember(&mut self, frame: usize, node: Node, copy: Node) {
        let slot = &mut self.slots[node.index()];
        if *slot == NO_SLOT {
            *slot = self.used_slots;
            self.used_slots += 1;
        }
        if self.frames.len() <= frame {
            self.frames.resize(frame.saturating_add(1), Buffer::new());
        }
        let copies = &mut self.frames[frame];
        if copies.len() <= *slot as usize {
            copies.resize(self.used_slots as usize, Node::MISSING);
        }
        let is_new = std::mem::replace(&mut copies[*slot as usize], copy) == Node::MISSING;
        if is_new && copy.plain() != Node::FALSE && self.latches.contains_key(&node) {
            self.new_state.push(copy);
        }
    }

    /// Whether some property of the circuit fails in `frame`. A circuit without any is refused, as it would pass for
    /// one whose properties hold.
    pub fn any_property(&mut self, target: &mut Graph, frame: usize) -> Result<Node> {
        self.fails(target, frame, &mut || Ok(()))
    }

    /// Whether every constraint of the circuit holds in `frame`.
    pub fn all_constraints(&mut self, target: &mut Graph, frame: usize) -> Result<Node> {
        self.allowed(target, frame, &mut || Ok(()))
    }

    /// [`Unroller::any_property`], with polls.
    pub(crate) fn fails(&mut self, target: &mut Graph, frame: usize, poll: Poll) -> Result<Node> {
        if self.circuit.ports.properties().is_empty() {
            return Err(Error::InvalidArgument("the circuit has no output and no bad state".into()));
        }
        self.circuit.ports.properties().iter().try_fold(Node::FALSE, |any, property| {
            let fails = self.node_polling(target, frame, property.node, poll)?;
            target.or(any, fails)
        })
    }

    /// [`Unroller::all_constraints`], with polls.
    pub(crate) fn allowed(&mut self, target: &mut Graph, frame: usize, poll: Poll) -> Result<Node> {
        self.circuit.ports.constraints.iter().try_fold(Node::TRUE, |all, constraint| {
            let holds = self.node_polling(target, frame, constraint.node, poll)?;
            target.and(all, holds)
        })
    }
}

/// The question of bounded model checking as one combinational goal.
pub struct Unrolled {
    /// The logic of all frames.
    pub graph: Graph,
    /// Some property fails in one of the frames, and the constraints hold up to and including that frame.
    pub goal: Node,
    /// The uninitialised latches and the inputs in the cone of influence, by frame. Each is named `NAME@FRAME`,
    /// where a port without a name is `l` or `i` and its position.
    pub inputs: Vec<Port>,
}

/// Unrolls frames 0 to `frames - 1` from reset.
pub fn unroll(circuit: &Circuit, frames: usize) -> Result<Unrolled> {
    unroll_polling(circuit, frames, || Ok(()))
}

/// Like [`unroll()`], but calls `poll` several times for each frame, and every few hundred gates. It ends with the
/// first error that `poll` returns.
pub fn unroll_polling(
    circuit: &Circuit,
    frames: usize,
    mut poll: impl FnMut() -> Result<()>,
) -> Result<Unrolled> {
    guard(|| {
        let (mut graph, mut unroller) = (Graph::new(), Unroller::new(circuit, Start::Reset));
        let (mut steps, mut pace) = (Buffer::new(), Pace::default());
        for frame in 0..frames {
            poll()?;
            let poll = &mut || pace.step(&mut poll);
            let allowed = unroller.allowed(&mut graph, frame, poll)?;
            steps.push((allowed, unroller.fails(&mut graph, frame, poll)?));
        }
        // The goal is nested from the last frame backwards, so that the constraints of each frame occur in it once.
        let mut goal = Node::FALSE;
        for &(allowed, fails) in steps.iter().rev() {
            poll()?;
            let now_or_later = graph.make_or(fails, goal);
            goal = graph.make_and(allowed, now_or_later);
        }

        let port = |frame: usize, (kind, position, node, name): (char, usize, Node, Option<&str>)| {
            let node = unroller.find(frame, node)?;
            let name = match name {
                Some(name) => formatted(format_args!("{name}@{frame}")),
                None => formatted(format_args!("{kind}{position}@{frame}")),
            };
            Some(Port { node, name: Some(name) })
        };
        let ports = &circuit.ports;
        let free = ports.signals().filter(|&(kind, at, ..)| kind == 'l' && ports.latches[at].reset.is_none());
        let mut inputs: Buffer<_> = free.filter_map(|latch| port(0, latch)).collect();
        for frame in 0..frames {
            poll()?;
            inputs.extend(ports.signals().take(ports.inputs.len()).filter_map(|input| port(frame, input)));
        }
        Ok(Unrolled { graph, goal, inputs: inputs.into_vec() })
    })
}
