pub mod bench;
pub mod construct;
pub mod info;
pub mod merge;
pub mod simulate;
