//! Makes the cuts of a gate from one cut of each operand.

use super::cut::{Cut, moved};
use super::truth::Table;

/// Offers the cuts of a gate with two operands, whose tables `join` combines.
pub(super) fn pairs(
    first: &[Cut],
    second: &[Cut],
    join: impl Fn(Table, Table) -> Table,
    mut offer: impl FnMut(Cut),
) {
    for a in first {
        for b in second {
            let Some((union, [of_a, of_b])) = a.union(b) else { continue };
            offer(Cut { table: join(moved(a.table, of_a), moved(b.table, of_b)), ..union });
        }
    }
}

/// Offers the cuts of an ITE.
pub(super) fn triples(conditions: &[Cut], thens: &[Cut], others: &[Cut], mut offer: impl FnMut(Cut)) {
    for then in thens {
        for other in others {
            let Some((pair, [of_then, of_other])) = then.union(other) else { continue };
            let branches = [moved(then.table, of_then), moved(other.table, of_other)];
            for condition in conditions {
                let Some((union, [of_pair, of_condition])) = pair.union(condition) else { continue };
                let [then, other] = branches.map(|table| moved(table, of_pair));
                let condition = moved(condition.table, of_condition);
                offer(Cut { table: condition & then | !condition & other, ..union });
            }
        }
    }
}
