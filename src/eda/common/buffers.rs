//! Short forms for filling a [`Buffer`], or a `Vec` of the public API, without an allocation that could abort.

use crate::api::Session;
use crate::base::{Buffer, Result};
use crate::circuit::Node;

pub fn to_vec<T>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.collect::<Buffer<T>>().into_vec()
}

pub fn try_to_vec<T>(items: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    items.collect::<Result<Buffer<T>>>().map(Buffer::into_vec)
}

/// The items in rising order, each once.
pub fn sorted_set<T: Ord>(items: impl Iterator<Item = T>) -> Buffer<T> {
    let mut set: Buffer<T> = items.collect();
    set.sort_unstable();
    set.dedup();
    set
}

/// The values of `nodes` in the session's last model.
pub fn model_values(session: &mut Session, nodes: &[Node]) -> Result<Vec<bool>> {
    try_to_vec(nodes.iter().map(|&node| session.node_value(node)))
}
