//! Filters, envelopes and detectors: numbers in, numbers out.
//!
//! Everything here is causal. Only constructors, and functions over whole recordings, allocate.

pub mod aglr;
mod conditioner;
mod filter;
mod mains;
mod sliding;
mod tkeo;
pub mod window;

pub use conditioner::Conditioner;
pub use filter::Filter;
pub use mains::MainsCanceller;
pub use sliding::{SlidingMax, SlidingMean};
pub use tkeo::TeagerKaiser;

/// How many samples `seconds` hold, and at least one.
pub fn samples_in(seconds: f64, rate_hz: f64) -> usize {
    ((seconds * rate_hz).round() as usize).max(1)
}
