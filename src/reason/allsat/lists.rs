//! A list of clauses for each literal. All are linked through one buffer, so that moving an entry allocates nothing.

use crate::base::{Buffer, narrow_index};
use crate::engine::Literal;

#[derive(Clone, Default)]
pub(super) struct Lists {
    /// By literal: its first entry.
    firsts: Buffer<Option<u32>>,
    /// Each is a clause, and the next entry.
    entries: Buffer<(u32, Option<u32>)>,
}

/// A place in the list of a literal: at its start, or after an entry.
#[derive(Clone, Copy)]
pub(super) enum Cursor {
    Start(Literal),
    After(u32),
}

impl Lists {
    /// Makes room for the literals below `count`.
    pub fn cover(&mut self, count: usize) {
        self.firsts.cover(count, None);
    }

    pub fn push_front(&mut self, literal: Literal, clause: u32) {
        let next = self.firsts[literal.index()].replace(narrow_index(self.entries.len()));
        self.entries.push((clause, next));
    }

    #[inline]
    fn link(&mut self, cursor: Cursor) -> &mut Option<u32> {
        match cursor {
            Cursor::Start(literal) => &mut self.firsts[literal.index()],
            Cursor::After(entry) => &mut self.entries[entry as usize].1,
        }
    }

    /// The clause at a cursor, and the cursor after it.
    #[inline]
    pub fn get(&mut self, cursor: Cursor) -> Option<(u32, Cursor)> {
        let entry = (*self.link(cursor))?;
        Some((self.entries[entry as usize].0, Cursor::After(entry)))
    }

    /// Moves the clause at a cursor to the front of a literal's list.
    #[inline]
    pub fn move_to_front(&mut self, cursor: Cursor, literal: Literal) {
        let entry = self.link(cursor).expect("there is a clause at the cursor");
        *self.link(cursor) = self.entries[entry as usize].1;
        self.entries[entry as usize].1 = self.firsts[literal.index()].replace(entry);
    }
}
