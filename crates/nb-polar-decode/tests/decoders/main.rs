//! The decoders as a user meets them. One program, so that it links once.

mod allocation;
mod bad_input;
mod batches;
mod binary;
mod bp;
mod brute_force;
mod constraints;
mod doubt;
mod error_rates;
mod lists;
mod min_sum;
mod plans;
mod reference;
mod rescaling;
mod round_trips;
mod soft_output;
mod specs;
mod split_symbols;
mod support;
mod syndrome;
mod trace;
mod twins;
mod vectors;
