//! Topological sorting by depth-first search, without recursion. Readers of netlist files use it to find loops.

use crate::base::Buffer;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    Done,
}

/// Lists `roots` and whatever they read, each after its operands. Items are numbered below `count`, and
/// `operand(item, k)` is the item's k-th operand, if it has that many. The error is an item on a loop.
pub(crate) fn topological_order(
    count: usize,
    roots: impl IntoIterator<Item = u32>,
    operand: impl Fn(u32, usize) -> Option<u32>,
) -> Result<Buffer<u32>, u32> {
    let (mut order, mut visits, mut path) = (Buffer::new(), Buffer::new(), Buffer::new());
    visits.resize(count, Visit::New);
    for root in roots {
        if visits[root as usize] == Visit::New {
            path.push((root, 0));
        }
        while let Some((item, position)) = path.pop() {
            visits[item as usize] = Visit::Open;
            let Some(next) = operand(item, position) else {
                visits[item as usize] = Visit::Done;
                order.push(item);
                continue;
            };
            path.push((item, position + 1));
            match visits[next as usize] {
                Visit::New => path.push((next, 0)),
                Visit::Open => return Err(next),
                Visit::Done => {}
            }
        }
    }
    Ok(order)
}
