//! Lists or counts the models of a file, as `satcore allsat` does. The file is a formula with shown variables, or a
//! circuit, whose models are the inputs under which an output is 1.

use std::ops::ControlFlow;

use super::dimacs::read_projected_polling;
use super::{CircuitFormat, Input, Projection};
use crate::api::{EnumerationSettings, Session};
use crate::base::{Buffer, Error, Lit, Result, Stop, granted, guard};
use crate::circuit::{Circuit, Start, Unroller};
use crate::reason::allsat::{CubeKind, Tally};

/// Gets the cubes of an enumeration. An error ends the enumeration, and is passed on.
pub type OnCube<'a> = &'a mut dyn FnMut(&[Lit]) -> Result<()>;

impl Projection {
    /// Like [`read_projected`](super::read_projected), and also takes a circuit without latches. It then asserts that
    /// some output is 1, and shows the inputs. `parse` is [`read_circuit`](super::read_circuit), or a wrapper that can
    /// be stopped.
    pub fn read<'a>(
        session: &mut Session,
        mut input: Input<'a>,
        parse: impl FnOnce(Input<'a>) -> Result<Circuit>,
    ) -> Result<Projection> {
        if CircuitFormat::detect(&mut input)?.is_none() {
            return read_projected_polling(session, input, |session| session, Session::poll);
        }
        let (name, circuit) = (input.name().to_owned(), parse(input)?);
        if circuit.is_sequential()? {
            let advice = "write some frames with 'satcore cnf --frames K', and enumerate that";
            return Err(Error::InvalidArgument(format!("{name}: the circuit has latches: {advice}")));
        }
        guard(|| Projection::of_frame_zero(session, &circuit))
    }

    /// Asserts that an output is 1 in frame 0. Shows the inputs, and then the latches without a reset value.
    pub(crate) fn of_frame_zero(session: &mut Session, circuit: &Circuit) -> Result<Projection> {
        let (mut unroller, ports) = (Unroller::new(circuit, Start::Reset), &circuit.ports);
        let latches = ports.latches.iter().filter(|latch| latch.reset.is_none()).map(|latch| latch.node);
        let used: Buffer<Lit> = (ports.inputs.iter().map(|input| input.node).chain(latches))
            .map(|node| unroller.node(session.graph_mut(), 0, node).and_then(|copy| session.literal(copy)))
            .collect::<Result<_>>()?;
        let graph = session.graph_mut();
        let (allowed, any) = (unroller.all_constraints(graph, 0)?, unroller.any_property(graph, 0)?);
        let goal = graph.and(allowed, any)?;
        session.assert_node(goal)?;
        Ok(Projection { used: used.into_vec(), unused: Vec::new(), warnings: Vec::new() })
    }

    /// Makes `used` the variables that cubes of this kind may name. Whole models name the unused variables too.
    pub(crate) fn for_cubes(mut self, kind: CubeKind) -> Projection {
        if kind == CubeKind::Total {
            granted(|| self.used.try_reserve(self.unused.len()));
            self.used.append(&mut self.unused);
        }
        self
    }

    /// Counts the models in `session` over the shown variables, and passes each cube to `on_cube` if there is one.
    pub fn enumerate(
        self,
        session: &mut Session,
        kind: CubeKind,
        on_cube: Option<OnCube>,
    ) -> Result<(Tally, Option<Stop>)> {
        let Projection { used, unused, .. } = guard(|| Ok(self.for_cubes(kind)))?;
        let enumeration = session.start_enumeration(Some(&used), &[], EnumerationSettings::new(kind))?;
        let mut delivered = Ok(());
        let stop = match on_cube {
            None => session.count_models(enumeration)?,
            Some(on_cube) => session.for_each_cube(enumeration, |cube| {
                delivered = on_cube(cube);
                if delivered.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?,
        };
        let mut tally = delivered.and(session.tally(enumeration))?;
        tally.models = tally.models.map(|models| models.with_free_variables(unused.len()));
        Ok((tally, stop))
    }
}
