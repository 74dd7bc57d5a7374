pub mod bench;
pub mod construct;
pub mod decode;
pub mod encode;
pub mod info;
pub mod merge;
pub mod plot;
pub mod simulate;
