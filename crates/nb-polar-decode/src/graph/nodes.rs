//! A code as the fast paths see it.
//!
//! F = diag(1, α)·[[1, 0], [1, 1]]·diag(1, β/α), and its Kronecker power factors the same way. So each u_i is scaled
//! once, to x_i, each code symbol is scaled once, and the graph between them is pure XOR.

use nb_msgpass::rows::Rows;
use nb_polar_code::{Code, Field, xor_transform};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NodeKind {
    /// The only codeword is zero.
    Frozen,
    /// Every word is a codeword.
    Free,
    /// Only the first symbol has frozen bits. It is the sum of the word, so the codewords are those whose sum it allows.
    Parity,
    Mixed,
}

/// For each position, the multiples 0·s, 1·s, … of its scale s. Equal scales share a table.
pub(crate) struct Multiples {
    order: usize,
    starts: Vec<u32>,
    tables: Vec<u16>,
}

impl Multiples {
    pub fn new(field: &Field, scales: impl Iterator<Item = u16>) -> Self {
        let (mut known, mut tables) = (vec![None; field.order()], Vec::new());
        let start_of = |scale: u16| {
            *known[usize::from(scale)].get_or_insert_with(|| {
                tables.extend((0..field.order()).map(|value| field.mul(scale, value as u16)));
                (tables.len() - field.order()) as u32
            })
        };
        Self { order: field.order(), starts: scales.map(start_of).collect(), tables }
    }

    #[inline]
    pub fn of(&self, position: usize) -> &[u16] {
        &self.tables[self.starts[position] as usize..][..self.order]
    }

    #[inline]
    fn scale(&self, position: usize, value: u16) -> u16 {
        self.tables[self.starts[position] as usize + usize::from(value)]
    }
}

pub(crate) struct Graph {
    pub code: Code,
    pub stages: usize,
    /// In heap order: the root is 1, and node h has the children 2h and 2h + 1.
    kinds: Vec<NodeKind>,
    scaled: Multiples,
    unscaled: Multiples,
    /// Each symbol that is not frozen and whose scale is not 1, with the start of its table in `unscaled`.
    scaled_decisions: Vec<(u32, u32)>,
}

impl Graph {
    pub fn new(code: &Code) -> Self {
        use NodeKind::*;
        let (n, field, scales) = (code.n(), code.field(), code.input_scales());
        let mut kinds = vec![Mixed; n];
        kinds.extend(code.info_bits().iter().map(|&bits| match u32::from(bits) {
            0 => Frozen,
            bits if bits == field.bits() => Free,
            _ => Mixed,
        }));
        for node in (1..n).rev() {
            kinds[node] = match (kinds[2 * node], kinds[2 * node + 1]) {
                (Frozen, Frozen) => Frozen,
                (Free, Free) => Free,
                (Frozen | Mixed, Free) if 2 * node >= n => Parity,
                (Parity, Free) => Parity,
                _ => Mixed,
            };
        }
        let inverses = scales.iter().map(|&scale| field.inv(scale).expect("a code's multipliers are not zero"));
        let (scaled, unscaled) = (Multiples::new(field, scales.iter().copied()), Multiples::new(field, inverses));
        let is_scaled_decision = |&i: &usize| code.info_bits()[i] > 0 && scales[i] != 1;
        let scaled_decisions = (0..n).filter(is_scaled_decision).map(|i| (i as u32, unscaled.starts[i])).collect();
        Self { code: code.clone(), stages: n.ilog2() as usize, kinds, scaled, unscaled, scaled_decisions }
    }

    /// The kind of the node of 2^`height` symbols that begins with u_`start`.
    #[inline]
    pub fn kind(&self, height: usize, start: usize) -> NodeKind {
        self.kinds[((1 << self.stages) + start) >> height]
    }

    /// Whether `word` is a codeword of the node, as far as that is quick to tell.
    #[inline]
    pub fn accepts(&self, height: usize, start: usize, word: &[u16]) -> bool {
        match self.kind(height, start) {
            NodeKind::Free => true,
            NodeKind::Parity => self.allows(start, word.iter().fold(0, |sum, x| sum ^ x)),
            _ => height == 0 && self.allows(start, word[0]),
        }
    }

    #[inline]
    pub fn allows(&self, i: usize, x: u16) -> bool {
        self.unscaled.scale(i, x) >> self.code.info_bits()[i] == 0
    }

    /// The x_i of each value of u_i.
    #[inline]
    pub fn values(&self, i: usize) -> &[u16] {
        self.scaled.of(i)
    }

    /// The x_i of each value that the frozen bits of u_i allow.
    #[inline]
    pub fn allowed(&self, i: usize) -> &[u16] {
        &self.values(i)[..1 << self.code.info_bits()[i]]
    }

    /// The likeliest allowed x_i, by the PMF in `row`.
    pub fn likeliest(&self, i: usize, rows: &mut Rows, row: usize) -> u16 {
        if self.kind(0, i) == NodeKind::Free {
            return rows.best(row);
        }
        // Positive floats order as their bits do, and an integer maximum needs no branch.
        let entries = rows.entries(row);
        let keys = self.allowed(i).iter().map(|&x| u64::from(entries[usize::from(x)].to_bits()) << 16 | u64::from(x));
        keys.fold(0, u64::max) as u16
    }

    pub fn scale_inputs(&self, u: &[u16], x: &mut [u16]) {
        for (i, (&u, x)) in u.iter().zip(x).enumerate() {
            *x = self.scaled.scale(i, u);
        }
    }

    /// Turns x into u, in place.
    pub fn unscale_inputs(&self, symbols: &mut [u16]) {
        let Multiples { starts, tables, .. } = &self.unscaled;
        let tables = &tables[..];
        for (symbol, &start) in symbols.iter_mut().zip(starts) {
            *symbol = tables[(start + u32::from(*symbol)) as usize];
        }
    }

    /// Like [`unscale_inputs`](Self::unscale_inputs), where all frozen symbols are zero.
    pub fn unscale_decisions(&self, symbols: &mut [u16]) {
        let tables = &self.unscaled.tables[..];
        for &(i, start) in &self.scaled_decisions {
            let symbol = &mut symbols[i as usize];
            *symbol = tables[(start + u32::from(*symbol)) as usize];
        }
    }

    /// The u that encodes to a codeword of the XOR graph.
    pub fn inputs_of(&self, word: &[u16], u: &mut [u16]) {
        u.copy_from_slice(word);
        xor_transform(u);
        self.unscale_inputs(u);
    }
}
