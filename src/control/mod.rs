//! The controller: a frame of samples goes in, a hand command and events come out.
//!
//! Nothing here does I/O or reads a clock, and once built nothing here allocates.

mod command;
mod event;
mod fault;
mod frame;
pub mod grips;
pub mod hand;
pub mod patterns;
mod setup;
pub mod site;
mod snapshot;
pub mod tuning;

pub use command::Command;
pub use event::{Cue, Event, Trigger};
pub use fault::{Explanation, Fault, HardwareFault, Probe, SignalFault, Warning};
pub use frame::{Auxiliary, Frame, Output, Pulses};
pub use setup::{Channel, Setup, SitePair, Wearer};
pub use snapshot::{Intent, Snapshot, State};

pub const MAX_CHANNELS: usize = 8;
pub const MAX_SERVOS: usize = 8;
pub const RATES_HZ: std::ops::RangeInclusive<f64> = 50.0..=10_000.0;
