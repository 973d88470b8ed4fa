//! A max-heap of variables by score. Stable mode orders its decisions by it, with scores that decay exponentially
//! (VSIDS). Variable elimination uses one to order its candidates.

use crate::base::Buffer;
use crate::engine::formula::{Table, Trail, Variable};

const DECAY: f64 = 0.95;
const RESCALE_ABOVE: f64 = 1e150;
const ABSENT: u32 = u32::MAX;

#[derive(Clone)]
pub(in crate::engine) struct Scores {
    scores: Table<Variable, f64>,
    /// The place of each variable in the heap.
    places: Table<Variable, u32>,
    /// In stable mode it holds every unassigned variable, and assigned ones until they reach the top.
    heap: Buffer<Variable>,
    increment: f64,
}

impl Default for Scores {
    fn default() -> Scores {
        Scores { scores: Table::default(), places: Table::default(), heap: Buffer::new(), increment: 1.0 }
    }
}

impl Scores {
    /// Makes room for the variables up to this one. A recycled variable keeps its score and its place. Among new ones
    /// the later goes first, as in the queue.
    pub fn add_variable(&mut self, variable: Variable) {
        for index in self.scores.entries().len()..=variable.index() {
            self.scores.initialize(Variable::at(index), 1.0 - 1.0 / (index + 1) as f64);
            self.places.initialize(Variable::at(index), ABSENT);
        }
    }

    #[inline]
    pub fn score(&self, variable: Variable) -> f64 {
        self.scores[variable]
    }

    /// Gives a variable this score, and a place in the heap.
    #[inline]
    pub fn set(&mut self, variable: Variable, score: f64) {
        let risen = score > std::mem::replace(&mut self.scores[variable], score);
        match self.places[variable] {
            ABSENT => self.insert(variable),
            place if risen => self.sift_up(variable, place as usize),
            place => self.sift_down(variable, place as usize),
        }
    }

    /// Instead of all scores decaying, the increment grows.
    pub fn bump(&mut self, variables: &[Variable]) {
        for &variable in variables {
            self.scores[variable] += self.increment;
            if self.places[variable] != ABSENT {
                self.sift_up(variable, self.places[variable] as usize);
            }
        }
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            self.scores.entries_mut().iter_mut().for_each(|score| *score /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    #[inline]
    pub fn insert(&mut self, variable: Variable) {
        if self.places[variable] == ABSENT {
            self.heap.push(variable);
            self.sift_up(variable, self.heap.len() - 1);
        }
    }

    #[inline]
    pub fn next_unassigned(&mut self, trail: &Trail) -> Option<Variable> {
        loop {
            let top = *self.heap.first()?;
            if !trail.is_assigned(top) {
                return Some(top);
            }
            self.pop();
        }
    }

    pub fn remove(&mut self, variable: Variable) {
        if self.places.entries().get(variable.index()).is_some_and(|&place| place != ABSENT) {
            // With an infinite score it rises to the top, from where it can be popped.
            let score = std::mem::replace(&mut self.scores[variable], f64::INFINITY);
            self.sift_up(variable, self.places[variable] as usize);
            self.pop();
            self.scores[variable] = score;
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Variable> {
        let top = (!self.heap.is_empty()).then(|| self.heap.swap_remove(0))?;
        self.places[top] = ABSENT;
        if let Some(&last) = self.heap.first() {
            self.sift_down(last, 0);
        }
        Some(top)
    }

    fn sift_up(&mut self, variable: Variable, mut place: usize) {
        while place > 0 && self.scores[self.heap[(place - 1) / 2]] < self.scores[variable] {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(variable, place);
    }

    fn sift_down(&mut self, variable: Variable, mut place: usize) {
        while let Some(&left) = self.heap.get(2 * place + 1) {
            let right =
                self.heap.get(2 * place + 2).is_some_and(|&right| self.scores[right] > self.scores[left]);
            let child = 2 * place + 1 + usize::from(right);
            if self.scores[self.heap[child]] <= self.scores[variable] {
                break;
            }
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(variable, place);
    }

    #[inline]
    fn put(&mut self, variable: Variable, place: usize) {
        self.heap[place] = variable;
        self.places[variable] = place as u32;
    }
}
