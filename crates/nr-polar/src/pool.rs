//! Keeps the likeliest candidates without sorting them.

/// The longest list: a slot's number must fit under the metric in one word.
pub(crate) const MAX_LIST: usize = 1024;
const SLOT: u32 = MAX_LIST as u32 - 1;
const LANES: usize = 8;

/// One path, continued through one node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    /// −ln P(path), up to a constant; never negative.
    pub(crate) metric: f32,
    /// The path's number when it entered the node.
    pub(crate) origin: u16,
    /// The bits of the node in which it differs from the origin's hard decisions.
    pub(crate) flips: u64,
}

#[derive(Debug)]
pub(crate) struct Pool {
    candidates: Vec<Candidate>,
    /// The metric's high bits over the slot's number, so that one integer maximum finds the worst.
    keys: Vec<[u32; LANES]>,
    size: usize,
    worst_key: u32,
}

impl Pool {
    pub(crate) fn new(capacity: usize) -> Self {
        let keys = Vec::with_capacity(capacity.div_ceil(LANES));
        Self { candidates: Vec::with_capacity(capacity), keys, size: 0, worst_key: 0 }
    }

    /// Empties the pool, and lets it hold `size` candidates.
    #[inline(always)]
    pub(crate) fn reset(&mut self, size: usize) {
        self.candidates.clear();
        self.keys.resize(size.div_ceil(LANES), [0; LANES]);
        self.keys[(size - 1) / LANES] = [0; LANES];
        (self.size, self.worst_key) = (size, f32::INFINITY.to_bits());
    }

    #[inline(always)]
    pub(crate) fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// A candidate gets in only with a metric below this, which never rises.
    #[inline(always)]
    pub(crate) fn threshold(&self) -> f32 {
        f32::from_bits(self.worst_key & !SLOT)
    }

    /// Takes the candidate if there is room, or if it beats the worst.
    #[inline(always)]
    pub(crate) fn offer(&mut self, candidate: Candidate) {
        let mut slot = self.candidates.len();
        if slot < self.size {
            self.candidates.push(candidate);
        } else if candidate.metric < self.threshold() {
            slot = (self.worst_key & SLOT) as usize;
            self.candidates[slot] = candidate;
        } else {
            return;
        }
        self.keys[slot / LANES][slot % LANES] = candidate.metric.abs().to_bits() & !SLOT | slot as u32;
        if self.candidates.len() == self.size {
            self.worst_key = self.keys.as_flattened().iter().copied().fold(0, u32::max);
        }
    }
}
