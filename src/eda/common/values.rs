//! Reads several nodes of a model at once.

use crate::api::Session;
use crate::base::{Result, try_to_vec};
use crate::circuit::Node;

/// The values of `nodes` in the session's last model.
pub fn model_values(session: &mut Session, nodes: &[Node]) -> Result<Vec<bool>> {
    try_to_vec(nodes.iter().map(|&node| session.node_value(node)))
}
