//! An iterator over the cubes of an enumeration, which wraps `Session::next_cube`.

use super::Session;
use super::enumeration::{Enumeration, EnumerationSettings, Next};
use crate::base::{Halt, Lit, Result, guard, to_vec};
use crate::reason::allsat::Tally;

/// The cubes of an enumeration, which closes when this is dropped.
///
/// A stop or an error is yielded as an item, so a partial enumeration cannot be mistaken for a complete one. The
/// iterator is then empty until it is [resumed](Cubes::resume).
pub struct Cubes<'a> {
    session: &'a mut Session,
    enumeration: Enumeration,
    halted: bool,
}

impl Session {
    /// Like [`Session::start_enumeration`], as an iterator. The limits bound the search for each cube.
    pub fn cubes(
        &mut self,
        variables: Option<&[Lit]>,
        assumptions: &[Lit],
        settings: EnumerationSettings,
    ) -> Result<Cubes<'_>> {
        let enumeration = self.start_enumeration(variables, assumptions, settings)?;
        Ok(Cubes { session: self, enumeration, halted: false })
    }
}

impl Cubes<'_> {
    /// Goes on after a [`Halt`].
    pub fn resume(&mut self) {
        self.halted = false;
    }

    /// How many cubes and models it has yielded so far.
    pub fn tally(&self) -> Result<Tally> {
        self.session.tally(self.enumeration)
    }

    /// The session, for use between two cubes.
    pub fn session(&mut self) -> &mut Session {
        self.session
    }

    fn advance(&mut self) -> Result<Option<Vec<Lit>>, Halt> {
        match self.session.next_cube(self.enumeration)? {
            Next::Cube(cube) => Ok(Some(guard(|| Ok(to_vec(cube.iter().copied())))?)),
            Next::End => Ok(None),
            Next::Stopped(stop) => Err(Halt::Stopped(stop)),
        }
    }
}

impl Iterator for Cubes<'_> {
    type Item = Result<Vec<Lit>, Halt>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.halted {
            return None;
        }
        self.advance().inspect_err(|_| self.halted = true).transpose()
    }
}

impl Drop for Cubes<'_> {
    fn drop(&mut self) {
        // Closing fails only if the session is unusable anyway.
        let _ = self.session.close_enumeration(self.enumeration);
    }
}
