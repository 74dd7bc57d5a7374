//! Runs a fixed list of row operations in one call, for decoders whose schedule does not depend on the frame.

use super::{Kernels, Rows};

/// One operation on rows, given by their indices. Input and output may be the same row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    ToSpectrum {
        from: u32,
        to: u32,
    },
    ToPmf {
        from: u32,
        to: u32,
    },
    Copy {
        from: u32,
        to: u32,
    },
    Check {
        a: u32,
        b: u32,
        to: u32,
    },
    Variable {
        a: u32,
        b: u32,
        to: u32,
    },
    /// Stores the likeliest symbol of a PMF.
    Decide {
        from: u32,
        decision: u32,
    },
}

impl Rows {
    /// Runs `program` in order.
    pub fn run(&mut self, program: &[Op], decisions: &mut [u16]) {
        specialized!(self.level, self.vectors, |simd, vectors| {
            let kernels = Kernels::new(simd, vectors, self);
            for &op in program {
                match op {
                    Op::ToSpectrum { from, to } => kernels.to_spectrum(from as usize, to as usize),
                    Op::ToPmf { from, to } => kernels.to_pmf(from as usize, to as usize),
                    Op::Copy { from, to } => kernels.copy(from as usize, to as usize),
                    Op::Check { a, b, to } => kernels.check(a as usize, b as usize, to as usize),
                    Op::Variable { a, b, to } => _ = kernels.variable(a as usize, b as usize, to as usize),
                    Op::Decide { from, decision } => decisions[decision as usize] = kernels.best(from as usize),
                }
            }
        });
    }
}
