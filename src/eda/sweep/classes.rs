//! Classes of candidate equivalences: gates that no simulated pattern has told apart, up to negation.
//!
//! A node is *normal* if it has the sign that makes it false under the first pattern, so equal gates have equal normal
//! nodes. A class is named by its *head*, which is its first node. The members that the sweep has copied without
//! merging them are the class's *candidates*: each later member is compared with them.

use super::samples::Samples;
use crate::base::{Buffer, Map};
use crate::circuit::{Node, Patterns};
use crate::eda::common::{Job, Step};

#[derive(Clone, Copy)]
struct Entry {
    normal: Node,
    head: Node,
    /// The candidates form a linked list. For a head this is the latest candidate, and for a candidate the one before.
    link: Node,
    is_merged: bool,
}

pub(super) struct Classes {
    entries: Buffer<Entry>,
    /// The normal nodes that are no heads, in rising order.
    members: Buffer<Node>,
}

impl Classes {
    /// One class of all gates.
    pub fn new(job: &mut Job, samples: &Samples, size: usize) -> Step<Classes> {
        let (mut entries, mut members) = (Buffer::new(), Buffer::new());
        for node in (0..size).map(Node::at) {
            let normal = node.negated_if(samples.value(node)[0] & 1 == 1);
            entries.push(Entry { normal, head: Node::FALSE, link: normal, is_merged: false });
            members.extend((node != Node::FALSE).then_some(normal));
            job.charge(1)?;
        }
        Ok(Classes { entries, members })
    }

    pub fn normal(&self, node: Node) -> Node {
        self.entries[node.index()].normal
    }

    /// Splits the classes by a block of patterns. The sweep has copied the gates before index `copied`.
    pub fn refine(&mut self, job: &mut Job, samples: &Samples, copied: usize) -> Step<()> {
        let mut heads: Map<(Node, u64), Node> = Map::default();
        // Rehashing a large table later would be a long pause in which no stop is noticed.
        heads.reserve(self.members.len());
        let mut kept = 0;
        for place in 0..self.members.len() {
            let member = self.members[place];
            let Entry { head, is_merged, .. } = self.entries[member.index()];
            job.charge(u64::from(place % 2 == 0))?;
            if is_merged {
                continue;
            }
            self.entries[head.index()].link = head;
            self.entries[member.index()].link = member;
            if samples.value(member) != samples.value(head) {
                let key = (head, digest(samples.value(member)));
                self.entries[member.index()].head = heads.get(&key).copied().unwrap_or(member);
                if self.entries[member.index()].head == member {
                    heads.insert(key, member);
                    continue;
                }
            }
            self.members[kept] = member;
            kept += 1;
        }
        self.members.truncate(kept);
        for place in 0..self.members.partition_point(|member| member.index() < copied) {
            self.add_candidate(self.members[place]);
        }
        Ok(())
    }

    /// The normal candidates that a node may equal, the latest first.
    pub fn candidates(&self, node: Node) -> impl Iterator<Item = Node> {
        let head = self.entries[node.index()].head;
        let latest = (head.index() != node.index()).then(|| self.entries[head.index()].link);
        std::iter::successors(latest, move |&candidate| {
            (candidate != head).then(|| self.entries[candidate.index()].link)
        })
    }

    pub fn add_candidate(&mut self, node: Node) {
        let Entry { normal, head, .. } = self.entries[node.index()];
        self.entries[node.index()].link = std::mem::replace(&mut self.entries[head.index()].link, normal);
    }

    pub fn remove(&mut self, node: Node) {
        self.entries[node.index()].is_merged = true;
    }
}

/// A hash of the patterns. A collision is harmless: it only leaves two different gates in one class.
fn digest(patterns: Patterns) -> u64 {
    patterns
        .iter()
        .fold(0, |digest: u64, word| (digest ^ digest >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ word)
}
