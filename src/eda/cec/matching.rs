//! Pairs the ports of two circuits, by name or by position. Where names and positions contradict each other and the
//! user has not chosen, the pairing is refused rather than guessed.

use std::str::FromStr;

use crate::base::{Buffer, Error, Map, Result};
use crate::circuit::{Port, Ports};

/// How the ports of two circuits are paired.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::IntoStaticStr, strum::VariantNames,
)]
#[strum(serialize_all = "lowercase")]
pub enum Matching {
    /// Inputs and outputs by name if both circuits have the same names for both, and latches if they have the same
    /// names for those. Otherwise by position, unless that would separate two ports of the same name.
    #[default]
    Auto,
    /// By name. Every port and latch must have one that the other circuit has too.
    Name,
    /// By position.
    Position,
}

impl Matching {
    /// Every way, with its name.
    pub const ALL: [(Matching, &str); 3] =
        [(Matching::Auto, "auto"), (Matching::Name, "name"), (Matching::Position, "position")];
}

impl FromStr for Matching {
    type Err = Error;

    fn from_str(text: &str) -> Result<Matching> {
        let found = Matching::ALL.iter().find(|(_, name)| name.eq_ignore_ascii_case(text));
        found.map(|&(matching, _)| matching).ok_or_else(|| {
            Error::InvalidArgument(format!(
                "ports cannot be matched by '{text}': expected auto, name or position"
            ))
        })
    }
}

/// For each port of the first circuit, the position of its partner in the second.
pub(super) struct Partners {
    pub inputs: Buffer<usize>,
    pub outputs: Buffer<usize>,
    pub latches: Buffer<usize>,
    /// Whether names were ignored that would pair some port otherwise.
    pub ignores_names: bool,
    /// If the latches are paired by position only because their names do not match, this describes one that has no
    /// partner by name.
    pub latches_are_guessed: Option<String>,
}

/// The outputs and then the bad states, since only AIGER tells them apart.
pub(super) fn outputs(ports: &Ports) -> impl Iterator<Item = &Port> {
    ports.outputs.iter().chain(&ports.bad)
}

impl Partners {
    pub fn new(both: [&Ports; 2], matching: Matching) -> Result<Partners> {
        let inputs = PortNames::new("input", both.map(|ports| ports.inputs.iter().map(|port| &port.name)));
        let outputs = PortNames::new("output", both.map(|ports| outputs(ports).map(|port| &port.name)));
        let latches =
            PortNames::new("latch", both.map(|ports| ports.latches.iter().map(|latch| &latch.name)));
        let is_auto = matching == Matching::Auto;
        let unmatched_port = inputs.find_unmatched().or_else(|| outputs.find_unmatched());
        let unmatched_latch = latches.find_unmatched();
        let [ports_by_name, latches_by_name] = [&unmatched_port, &unmatched_latch]
            .map(|unmatched| matching == Matching::Name || is_auto && unmatched.is_none());
        let moved_port =
            if ports_by_name { None } else { inputs.find_moved().or_else(|| outputs.find_moved()) };
        let partners = Partners {
            inputs: inputs.pair(ports_by_name)?,
            outputs: outputs.pair(ports_by_name)?,
            latches: latches.pair(latches_by_name)?,
            ignores_names: moved_port.is_some() || !latches_by_name && latches.find_moved().is_some(),
            latches_are_guessed: unmatched_latch.filter(|_| is_auto),
        };
        match unmatched_port.zip(moved_port).filter(|_| is_auto) {
            Some((unmatched, moved)) => Err(mismatch(format!(
                "{unmatched}, and {moved} has another position in each: if the order is meant, match by position"
            ))),
            None => Ok(partners),
        }
    }
}

fn mismatch(cause: String) -> Error {
    Error::InvalidArgument(format!("the ports cannot be matched: {cause}"))
}

/// A name, and the position of its port.
type Entry<'a> = (Option<&'a str>, usize);

/// One kind of port in both circuits, sorted. Ports that share a name keep their order.
struct PortNames<'a> {
    kind: &'static str,
    sorted: [Buffer<Entry<'a>>; 2],
}

impl<'a> PortNames<'a> {
    fn new(kind: &'static str, names: [impl Iterator<Item = &'a Option<String>>; 2]) -> PortNames<'a> {
        let mut sorted = names.map(|names| names.map(Option::as_deref).zip(0..).collect::<Buffer<Entry>>());
        take_shared_aliases(&mut sorted);
        sorted.iter_mut().for_each(|entries| entries.sort_unstable());
        PortNames { kind, sorted }
    }

    /// Describes a port that has no partner by name.
    fn find_unmatched(&self) -> Option<String> {
        let ([first, second], kind) = (&self.sorted, self.kind);
        let shared = first.iter().zip(second).take_while(|(a, b)| a.0.is_some() && a.0 == b.0).count();
        let rest = [(first.get(shared), "first"), (second.get(shared), "second")];
        let (&(name, position), circuit) =
            rest.into_iter().filter_map(|(entry, side)| Some((entry?, side))).min()?;
        Some(match name {
            Some(name) => format!("{kind} {name:?} of the {circuit} circuit has no partner"),
            None => format!("{kind} {position} of the {circuit} circuit has no name"),
        })
    }

    /// Describes a port whose name both circuits have, but at other positions.
    fn find_moved(&self) -> Option<String> {
        let [first, second] = &self.sorted;
        let (name, _) = first.iter().find(|entry| {
            let is_shared = second.binary_search_by_key(&entry.0, |other| other.0).is_ok();
            entry.0.is_some() && is_shared && second.binary_search(entry).is_err()
        })?;
        name.map(|name| format!("{} {name:?}", self.kind))
    }

    fn pair(&self, by_name: bool) -> Result<Buffer<usize>> {
        let [first, second] = &self.sorted;
        if first.len() != second.len() {
            let is_named = first.iter().chain(second).all(|entry| entry.0.is_some());
            let unmatched = self.find_unmatched().filter(|_| is_named);
            let hint = unmatched.map(|unmatched| format!("; {unmatched}")).unwrap_or_default();
            let counts = format!("{} in the first circuit and {} in the second", first.len(), second.len());
            return Err(mismatch(format!("the {} count is {counts}{hint}", self.kind)));
        }
        let mut partners: Buffer<usize> = (0..first.len()).collect();
        if by_name {
            if let Some(unmatched) = self.find_unmatched() {
                return Err(mismatch(unmatched));
            }
            first.iter().zip(second).for_each(|(ours, theirs)| partners[ours.1] = theirs.1);
        }
        Ok(partners)
    }
}

/// Yosys lists all names of a signal in its AIGER symbol, with blanks between them. So a port is known by the least
/// of its words that each circuit has exactly once, if there is one.
fn take_shared_aliases(both: &mut [Buffer<Entry<'_>>; 2]) {
    if !both.iter().flatten().any(|(name, _)| name.is_some_and(|name| name.contains(' '))) {
        return;
    }
    let mut counts = Map::<&str, [usize; 2]>::default();
    for (side, entries) in both.iter().enumerate() {
        for alias in entries.iter().filter_map(|entry| entry.0).flat_map(|name| name.split(' ')) {
            let mut count = counts.get(alias).copied().unwrap_or_default();
            count[side] += 1;
            counts.insert(alias, count);
        }
    }
    for name in both.iter_mut().flat_map(|entries| entries.iter_mut()).filter_map(|entry| entry.0.as_mut()) {
        *name = name.split(' ').filter(|alias| counts[alias] == [1, 1]).min().unwrap_or(name);
    }
}
