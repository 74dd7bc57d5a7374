//! Follows a code's dynamic frozen bits along decoding paths.
//!
//! Such a bit is a sum of earlier inputs, so its value differs from path to path. The code's `Constraints` are a state
//! machine that works it out, and each path has a state of its own. For a code without constraints all of this does nothing.

use nb_polar_code::{Code, Constraints, xor_transform};

use crate::graph::Graph;

/// The state of each path of a list.
pub(crate) struct PathStates {
    code: Code,
    words: usize,
    states: Vec<u64>,
    spare: Vec<u64>,
}

impl PathStates {
    pub fn new(code: &Code, paths: usize) -> Self {
        let words = code.constraints().map_or(0, Constraints::state_words);
        Self { code: code.clone(), words, states: vec![0; paths * words], spare: vec![0; paths * words] }
    }

    pub fn bytes_per_path(code: &Code) -> u64 {
        16 * code.constraints().map_or(0, Constraints::state_words) as u64
    }

    /// Leaves one path, before the first input.
    #[inline]
    pub fn restart(&mut self) {
        self.states[..self.words].iter_mut().for_each(|word| *word = 0);
    }

    /// The frozen bits of u_`i` on a path, with its information bits zero.
    #[inline]
    pub fn frozen_value(&self, path: usize, i: usize) -> u16 {
        let dynamic = self.code.constraints().filter(|constraints| constraints.is_dynamic(i));
        dynamic.map_or(0, |constraints| constraints.frozen_value(&self.states[path * self.words..], i))
    }

    /// Tells a path its u_`i`.
    #[inline]
    pub fn advance(&mut self, path: usize, i: usize, input: u16) {
        if let Some(constraints) = self.code.constraints().filter(|constraints| constraints.is_source(i)) {
            constraints.advance(&mut self.states[path * self.words..], i, input);
        }
    }

    /// Makes each new path a copy of the old one that is its origin.
    #[inline]
    pub fn fork(&mut self, origins: &[u32]) {
        if self.words > 0 {
            for (state, &origin) in self.spare.chunks_exact_mut(self.words).zip(origins) {
                state.iter_mut().zip(&self.states[origin as usize * self.words..]).for_each(|(new, &old)| *new = old);
            }
            std::mem::swap(&mut self.states, &mut self.spare);
        }
    }

    /// Takes a path through the rate-0 node that begins with u_`start`, and writes its codeword on the XOR graph.
    #[inline]
    pub fn pass_frozen(&mut self, graph: &Graph, path: usize, start: usize, word: &mut [u16]) {
        let Some(constraints) = self.code.constraints() else { return word.fill(0) };
        let state = &mut self.states[path * self.words..][..self.words];
        for (i, x) in (start..).zip(word.iter_mut()) {
            *x = if constraints.is_dynamic(i) { constraints.frozen_value(state, i) } else { 0 };
            if constraints.is_source(i) {
                constraints.advance(state, i, *x);
            }
        }
        graph.scale_from(start, word);
        xor_transform(word);
    }

    /// Tells a path the inputs from u_`start` on, which are `scaled` as on the XOR graph. It overwrites those.
    #[inline]
    pub fn advance_scaled(&mut self, graph: &Graph, path: usize, start: usize, scaled: &mut [u16]) {
        if let Some(constraints) = self.code.constraints() {
            graph.unscale_from(start, scaled);
            constraints.advance_through(&mut self.states[path * self.words..], start, scaled);
        }
    }
}

/// The state of the one path of an SC accelerator.
///
/// That decides whole nodes, and keeps only their codewords, in one *word*. Their inputs are worked out from it when a
/// dynamic frozen bit asks for them, so a code with few such bits pays little.
pub(crate) struct Follower {
    path: PathStates,
    /// The inputs that the state has been told.
    known: usize,
    scaled: Vec<u16>,
}

impl Follower {
    pub fn new(code: &Code) -> Self {
        Self { path: PathStates::new(code, 1), known: 0, scaled: vec![0; code.constraints().map_or(0, |_| code.n())] }
    }

    #[inline]
    pub fn restart(&mut self) {
        self.path.restart();
        self.known = 0;
    }

    /// What the frozen bits of u_`i` add to each of its allowed values on the XOR graph. All nodes before it are in `word`.
    #[inline]
    pub fn offset<T: Copy + Into<u16>>(&mut self, graph: &Graph, i: usize, word: &[T]) -> u16 {
        if !graph.is_dynamic(0, i) {
            return 0;
        }
        self.catch_up(graph, &word[..i]);
        graph.values(i)[usize::from(self.path.frozen_value(0, i))]
    }

    /// Writes the codeword of a rate-0 node that has dynamic frozen bits. All nodes before it are in `word`.
    pub fn write_frozen<T: Copy + Into<u16> + TryFrom<u16> + Default>(
        &mut self,
        graph: &Graph,
        height: usize,
        start: usize,
        word: &mut [T],
    ) {
        self.catch_up(graph, &word[..start]);
        let scaled = &mut self.scaled[start..][..1 << height];
        self.path.pass_frozen(graph, 0, start, scaled);
        word[start..].iter_mut().zip(&*scaled).for_each(|(symbol, &x)| *symbol = x.try_into().unwrap_or_default());
        self.known = start + scaled.len();
    }

    /// `word` holds the codewords of ever smaller nodes, one for each binary digit of its length. The end of such a
    /// codeword is that of the node's last child, so only the part that is new needs transforming.
    fn catch_up<T: Copy + Into<u16>>(&mut self, graph: &Graph, word: &[T]) {
        let mut end = word.len();
        while end > self.known {
            let size = 1 << end.trailing_zeros();
            let new = end - (end - self.known).next_power_of_two().min(size)..end;
            self.scaled[new.clone()].iter_mut().zip(&word[new.clone()]).for_each(|(x, &symbol)| *x = symbol.into());
            xor_transform(&mut self.scaled[new]);
            end -= size;
        }
        self.path.advance_scaled(graph, 0, self.known, &mut self.scaled[self.known..word.len()]);
        self.known = word.len();
    }
}
