//! The engine and its run files, through the public API.

mod codes;
mod counting;
mod files;
mod stopping;
mod toy;
