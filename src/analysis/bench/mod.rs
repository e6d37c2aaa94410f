//! The analysis bench: measurements of a whole recording, which may look ahead.
//!
//! Each measurement takes a [`Track`] and gives figures that serialise as JSON and lay themselves
//! out as a [`Sheet`], which the terminal and the HTML report both show.

mod activity;
pub mod changes;
mod detectors;
pub mod fatigue;
pub mod hold;
pub mod onsets;
pub mod report;
pub mod sensor;
pub mod sheet;
mod spectrum;
mod stats;
pub mod synth;
pub mod temperature;
mod track;

pub use detectors::Fitting;
pub use sheet::Sheet;
pub use track::{Span, Track};
