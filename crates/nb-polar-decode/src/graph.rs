//! A code as the accelerators see it.
//!
//! F = diag(1, α)·[[1, 0], [1, 1]]·diag(1, β/α), and its Kronecker power factors the same way. So each u_i is scaled
//! once, to x_i, each code symbol is scaled once, and the graph between them is pure XOR.

use nb_msgpass::rows::Rows;
use nb_polar_code::{Code, Field, NodeKind, Nodes, xor_transform};

/// For each position, the multiples 0·s, 1·s, … of its scale s. Equal scales share a table.
pub(crate) struct Multiples {
    order: usize,
    starts: Vec<u32>,
    tables: Vec<u16>,
    are_all_one: bool,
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
        let starts = scales.map(start_of).collect();
        Self { order: field.order(), starts, are_all_one: tables.len() == field.order() && tables[1] == 1, tables }
    }

    #[inline]
    pub fn of(&self, position: usize) -> &[u16] {
        &self.tables[self.starts[position] as usize..][..self.order]
    }

    #[inline]
    fn scale(&self, position: usize, value: u16) -> u16 {
        self.tables[self.starts[position] as usize + usize::from(value)]
    }

    /// Multiplies the `symbols`, which lie at the positions from `start` on.
    #[inline]
    fn apply(&self, start: usize, symbols: &mut [u16]) {
        if !self.are_all_one {
            let tables = &self.tables[..];
            for (symbol, &table) in symbols.iter_mut().zip(&self.starts[start..]) {
                *symbol = tables[(table + u32::from(*symbol)) as usize];
            }
        }
    }
}

pub(crate) struct Graph {
    pub code: Code,
    pub stages: usize,
    nodes: Nodes,
    /// Entry i counts the inputs before u_i that have dynamic frozen bits, and those that such bits depend on. It is empty
    /// for a code without constraints.
    constrained_before: Vec<[u32; 2]>,
    scaled: Multiples,
    unscaled: Multiples,
    /// Each symbol that can be other than zero and whose scale is not 1, with the start of its table in `unscaled`.
    scaled_decisions: Vec<(u32, u32)>,
}

impl Graph {
    pub fn new(code: &Code) -> Self {
        let (n, field, scales) = (code.n(), code.field(), code.input_scales());
        let constrained_before = code.constraints().map_or(Vec::new(), |constraints| {
            let counts = (0..n).scan([0; 2], |[dynamic, sources], i| {
                *dynamic += u32::from(constraints.is_dynamic(i));
                *sources += u32::from(constraints.is_source(i));
                Some([*dynamic, *sources])
            });
            std::iter::once([0; 2]).chain(counts).collect()
        });
        let inverses = scales.iter().map(|&scale| field.inv(scale).expect("a code's multipliers are not zero"));
        let (scaled, unscaled) = (Multiples::new(field, scales.iter().copied()), Multiples::new(field, inverses));
        let is_dynamic = |i| code.constraints().is_some_and(|constraints| constraints.is_dynamic(i));
        let is_scaled_decision = |&i: &usize| (code.info_bits()[i] > 0 || is_dynamic(i)) && scales[i] != 1;
        let scaled_decisions = (0..n).filter(is_scaled_decision).map(|i| (i as u32, unscaled.starts[i])).collect();
        Self {
            code: code.clone(),
            stages: n.ilog2() as usize,
            nodes: Nodes::new(code),
            constrained_before,
            scaled,
            unscaled,
            scaled_decisions,
        }
    }

    /// The kind of the node of 2^`height` symbols that begins with u_`start`.
    #[inline]
    pub fn kind(&self, height: usize, start: usize) -> NodeKind {
        self.nodes.kind(height, start)
    }

    /// Whether the node has a dynamic frozen bit.
    #[inline]
    pub fn is_dynamic(&self, height: usize, start: usize) -> bool {
        self.constrained_before.get(start + (1 << height)).is_some_and(|end| end[0] > self.constrained_before[start][0])
    }

    /// Whether a later frozen bit may depend on an input of the node.
    #[inline]
    pub fn has_source(&self, height: usize, start: usize) -> bool {
        self.constrained_before.get(start + (1 << height)).is_some_and(|end| end[1] > self.constrained_before[start][1])
    }

    /// Whether the node's codeword is always zero.
    #[inline]
    pub fn is_zero(&self, height: usize, start: usize) -> bool {
        self.kind(height, start) == NodeKind::Rate0 && !self.is_dynamic(height, start)
    }

    /// Whether the frozen bits of u_`i` are zero where x_i is `x`.
    #[inline]
    pub fn allows(&self, i: usize, x: u16) -> bool {
        self.unscale(i, x) >> self.code.info_bits()[i] == 0
    }

    /// u_`i`, where x_i is `x`.
    #[inline]
    pub fn unscale(&self, i: usize, x: u16) -> u16 {
        self.unscaled.scale(i, x)
    }

    /// The x_i of each value of u_i.
    #[inline]
    pub fn values(&self, i: usize) -> &[u16] {
        self.scaled.of(i)
    }

    /// The x_i of each value of u_i whose frozen bits are zero. Dynamic ones add one *offset* to all of these.
    #[inline]
    pub fn allowed(&self, i: usize) -> &[u16] {
        &self.values(i)[..1 << self.code.info_bits()[i]]
    }

    /// The likeliest allowed x_i, by the PMF in `row`.
    pub fn likeliest(&self, i: usize, offset: u16, rows: &mut Rows, row: usize) -> u16 {
        if self.kind(0, i) == NodeKind::Rate1 {
            return rows.best(row);
        }
        // Positive floats order as their bits do, and an integer maximum needs no branch.
        let entries = rows.entries(row);
        let keys = self
            .allowed(i)
            .iter()
            .map(|x| x ^ offset)
            .map(|x| u64::from(entries[usize::from(x)].to_bits()) << 16 | u64::from(x));
        keys.fold(0, u64::max) as u16
    }

    pub fn scale_inputs(&self, u: &[u16], x: &mut [u16]) {
        x[..u.len()].copy_from_slice(u);
        self.scale_from(0, &mut x[..u.len()]);
    }

    /// Turns the inputs from u_`start` on into their x, in place.
    #[inline]
    pub fn scale_from(&self, start: usize, symbols: &mut [u16]) {
        self.scaled.apply(start, symbols);
    }

    /// The reverse.
    #[inline]
    pub fn unscale_from(&self, start: usize, symbols: &mut [u16]) {
        self.unscaled.apply(start, symbols);
    }

    /// Like [`unscale_from`](Self::unscale_from), for all inputs of a codeword.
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
        self.unscale_from(0, u);
    }
}
