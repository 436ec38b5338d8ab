//! The latest samples, by their index in the stream.

use std::ops::Range;

/// A ring that is kept twice over, so that any recent span is one slice.
#[derive(Debug, Clone)]
pub struct History {
    twice: Vec<f64>,
    capacity: usize,
    /// The samples that were ever pushed.
    count: usize,
}

impl History {
    /// A ring that holds at least `samples` samples.
    pub fn new(samples: usize) -> Self {
        let capacity = samples.next_power_of_two();
        Self { twice: vec![0.0; 2 * capacity], capacity, count: 0 }
    }

    /// The samples that were ever pushed.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The first sample that is still kept.
    pub fn oldest(&self) -> usize {
        self.count.saturating_sub(self.capacity)
    }

    /// Adds a sample in the place of the oldest.
    pub fn push(&mut self, sample: f64) {
        let at = self.count & (self.capacity - 1);
        (self.twice[at], self.twice[at + self.capacity]) = (sample, sample);
        self.count += 1;
    }

    /// One recent sample.
    pub fn at(&self, index: usize) -> f64 {
        self.twice[index & (self.capacity - 1)]
    }

    /// A span of recent samples.
    pub fn span(&self, range: Range<usize>) -> &[f64] {
        debug_assert!(range.end <= self.count && self.count - range.start <= self.capacity);
        &self.twice[range.start & (self.capacity - 1)..][..range.len()]
    }
}
