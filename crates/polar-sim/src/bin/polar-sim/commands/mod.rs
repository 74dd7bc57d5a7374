pub mod bench;
pub mod merge;
pub mod simulate;
