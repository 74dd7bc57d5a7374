//! Sum-product in `f32`, on many messages at once. This is part of the advanced layer.
//!
//! A *row* is one message: a PMF, which variable nodes multiply, or its *spectrum* (its Hadamard transform), which check
//! nodes multiply. The caller knows which. A row is never normalised in place. It carries a *scale*, which the next
//! kernel applies as it reads:
//!
//! ```text
//! row 0   | x = 0 … 7 | 8 … 15 | … | q − 8 … q − 1 |   scale     vectors of 8 floats, on every processor
//! row 1   |           |        |   |               |   scale     q < 8 is padded with impossible symbols
//! ```
//!
//! Kernels take up to 64 neighbouring rows in one call, chosen by the bits of a mask. Every product adds 1e-18, so no row
//! becomes zero, and none denormal. A row index out of range panics.
//!
//! ```
//! use nb_msgpass::SimdLevel;
//! use nb_msgpass::rows::{Batch, Rows};
//!
//! // Two symbols of GF(4), probably 1 and 3, in rows 0 and 1.
//! let mut rows = Rows::new(SimdLevel::best(), 4, 5);
//! rows.load(0, |pmf| pmf.copy_from_slice(&[1.0, 7.0, 1.0, 1.0]));
//! rows.load(1, |pmf| pmf.copy_from_slice(&[1.0, 1.0, 1.0, 7.0]));
//!
//! // Their sum is probably 2.
//! rows.to_spectra(0, 2, 0b11);
//! rows.check(Batch { a: 2, b: 3, out: 4, mask: 1 });
//! rows.to_pmfs(4, 4, 1);
//! assert!((rows.entries(4)[2] * rows.scale(4) - 0.52).abs() < 1e-6);
//! ```

/// Runs a kernel at `$level`, with a constant number of vectors per row for q ≤ 256 so that its loops unroll.
///
/// An x86 processor without AVX2 is rare, so it gets only the copy that takes any number. That saves much build time.
/// AVX-512 gains only on the long rows that `wide` serves, so only those have copies for it.
macro_rules! specialized {
    ($level:expr, $vectors:expr, |$simd:ident, $count:ident| $kernel:expr) => {
        specialized!(@among [1 2 4 8 16 32] $level.to_fearless(), $vectors, |$simd, $count| $kernel)
    };
    (@among [$($constant:literal)*] $level:expr, $vectors:expr, |$simd:ident, $count:ident| $kernel:expr) => {
        match $level {
            #[cfg(target_arch = "x86_64")]
            level => match (level.as_avx512(), level.as_avx2(), $vectors) {
                (Some(token), _, 32) => fec_core::dispatch!(@with token, $simd => { let $count = 32; $kernel }),
                (Some(token), _, 128) => fec_core::dispatch!(@with token, $simd => { let $count = 128; $kernel }),
                (Some(token), _, $count @ 64..) => fec_core::dispatch!(@with token, $simd => $kernel),
                $((_, Some(token), $constant) => fec_core::dispatch!(@with token, $simd => { let $count = $constant; $kernel }),)*
                (_, _, $count) => fec_core::dispatch!(level, $simd => $kernel),
            },
            #[cfg(not(target_arch = "x86_64"))]
            level => match $vectors {
                $($constant => fec_core::dispatch!(level, $simd => { let $count = $constant; $kernel }),)*
                $count => fec_core::dispatch!(level, $simd => $kernel),
            },
        }
    };
}

mod bit_layer;
mod bit_maps;
mod bit_products;
pub mod hard;
mod kernels;
mod layout;
mod program;
mod table;
mod view;
mod wide;

pub use bit_layer::BitLayer;
pub use layout::{Batch, Peak};
pub use program::Op;
pub use table::Rows;
