//! The offline `auto` detector, which learns rest and contraction from the whole recording.
//!
//! 1. [`floor`] follows the resting amplitude as it drifts.
//! 2. [`states`] fits a law to rest and one to contraction, and finds the likeliest sequence of
//!    the two, block by block.
//! 3. [`edges`] places each edge of a raw contraction to the sample.

pub(super) mod autoregression;
mod dropouts;
mod edges;
mod floor;
mod states;

use super::{Span, Track};

/// The contractions, in order. One under way at either end of the recording runs to that end.
pub fn contractions(track: &Track) -> Vec<Span> {
    let to_samples =
        |blocks: Span| blocks.start * track.block..track.volts.len().min(blocks.end * track.block);
    let mut spans: Vec<Span> = states::active_blocks(track)
        .into_iter()
        .map(to_samples)
        .collect();
    if track.sensor.is_raw() {
        edges::sharpen(track, &mut spans);
    }
    track.split_at_gaps(spans)
}
