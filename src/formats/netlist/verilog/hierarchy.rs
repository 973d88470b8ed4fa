//! Finds the top module, and refuses a design that would be endless or too large when flattened.
//!
//! A few lines can ask for exponentially many instances. So the number of copies of each module is computed from the
//! top down, before anything is allocated for them.

use super::syntax::{Callee, Design, Statement};
use super::{DEPTH_LIMIT, NAMES_LIMIT, SIZE_LIMIT};
use crate::base::{Buffer, Result};
use crate::circuit::topological_order;
use crate::formats::common::{OnLine, malformed, too_large};

/// Totals over all the instances of one module.
#[derive(Clone, Copy, Default)]
struct Instances {
    copies: u64,
    /// The lengths of the prefixes, such as `core.adder.`, that the copies put before their names.
    path_bytes: u64,
    depth: usize,
}

/// Returns the index of the top module. `sizes` has the size of one copy of each module, without its submodules.
pub(super) fn find_top(Design { modules, source, .. }: &Design, sizes: &[u64]) -> Result<usize> {
    // The module and the name of each instance in a module.
    let mut children: Buffer<Buffer<_>> = modules.iter().map(|_| Buffer::new()).collect();
    let mut is_root = Buffer::filled(modules.len(), true);
    for (module, children) in modules.iter().zip(children.iter_mut()) {
        for &(statement, _) in &module.statements {
            if let Statement::Instance { callee: Callee::Module(child), name, .. } = statement {
                children.push((child, name.unwrap_or(modules[child as usize].name)));
                is_root[child as usize] = false;
            }
        }
    }
    let about =
        |module: usize, problem: &str| format!("module {} {problem}", source.quoted(modules[module].name));
    let child = |module: u32, position: usize| Some(children[module as usize].get(position)?.0);
    let bottom_up = topological_order(modules.len(), 0..modules.len() as u32, child).map_err(|module| {
        let message = about(module as usize, "is instantiated by a module that contains itself");
        malformed(message).on_line(modules[module as usize].line)
    })?;

    let roots: Buffer<_> = (0..modules.len()).filter(|&module| is_root[module]).collect();
    let marked: Buffer<_> = (0..modules.len()).filter(|&module| modules[module].marked_top).collect();
    let ((&[top], _) | (_, &[top])) = (&marked[..], &roots[..]) else {
        let first = source.quoted(modules[roots[0]].name);
        let problem = format!("and {first} could both be the top one: put (* top *) before one");
        return Err(malformed(about(roots[1], &problem)).on_line(modules[roots[1]].line));
    };

    let mut instances = Buffer::filled(modules.len(), Instances::default());
    instances[top].copies = 1;
    let (mut size, mut name_bytes) = (0u64, 0u64);
    for module in bottom_up.iter().rev().map(|&module| module as usize) {
        let Instances { copies, path_bytes, depth } = instances[module];
        // The bytes that a name in this module takes in all copies together.
        let bytes =
            |name| path_bytes.saturating_add(copies.saturating_mul(source.spelling(name).len() as u64));
        size = size.saturating_add(copies.saturating_mul(sizes[module]));
        for net in &modules[module].declarations {
            name_bytes = name_bytes.saturating_add(bytes(net.name).saturating_mul(net.width().into()));
        }
        let refuse = |problem: String| Err(too_large(about(module, &problem)).on_line(modules[module].line));
        if depth > DEPTH_LIMIT {
            return refuse(format!("is more than {DEPTH_LIMIT} instances deep"));
        } else if size > SIZE_LIMIT {
            return refuse(past_size_limit());
        } else if name_bytes > NAMES_LIMIT {
            return refuse(format!("takes the flattened names past the limit of {NAMES_LIMIT} bytes"));
        }
        for &(child, name) in &children[module] {
            let child = &mut instances[child as usize];
            child.copies = child.copies.saturating_add(copies);
            // Each copy adds a dot after the name of the instance.
            child.path_bytes = child.path_bytes.saturating_add(bytes(name)).saturating_add(copies);
            child.depth = child.depth.max(depth + 1);
        }
    }
    Ok(top)
}

pub(super) fn past_size_limit() -> String {
    format!("takes the flattened design past the limit of {SIZE_LIMIT} bits of nets and operators")
}
