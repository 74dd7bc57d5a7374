//! The paper's algorithms as it states them: in `f64`, symbol by symbol, with α and β in every node.
//! They are the twins that the fast paths are measured against.

mod bp;
mod list;
mod rules;
mod tree;

pub(crate) use bp::ExactBp;
pub(crate) use list::ExactList;
pub(crate) use tree::ExactTree;

/// The bytes of one message for each code symbol.
fn layer_bytes(code: &nb_polar_code::Code) -> u64 {
    8 * (code.n() * code.field().order()) as u64
}
