//! The times that the envelope takes between 10 % and 90 % of each contraction's height.

use serde::Serialize;

use super::super::{Span, Track, stats};

/// Half the window that makes an envelope of raw EMG. It adds about 40 ms to a sudden edge.
const RAW_REACH_S: f64 = 0.02;
const LOW: f32 = 0.1;
const HIGH: f32 = 0.9;
/// The resting level beside a contraction is taken from this much of the rest.
const BESIDE_S: f64 = 2.0;
/// A held effort wanders, so each edge is measured against the height within this time of it.
const HEIGHT_S: f64 = 1.5;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Response {
    pub start: f64,
    pub end: f64,
    pub rise_s: Option<f64>,
    pub fall_s: Option<f64>,
}

pub fn measure(track: &Track, found: &[Span]) -> Vec<Response> {
    let reach = if track.sensor.is_raw() {
        track.blocks_in(RAW_REACH_S)
    } else {
        0
    };
    let envelope = stats::smoothed(&track.amplitude, reach);
    let block_of = |sample: usize| sample.div_ceil(track.block);
    let (beside, inward) = (track.blocks_in(BESIDE_S), track.blocks_in(HEIGHT_S));
    let response = |(at, span): (usize, &Span)| {
        let (start, end) = (block_of(span.start), block_of(span.end));
        let before = start - found[..at].last().map_or(0, |last| block_of(last.end));
        let after = found
            .get(at + 1)
            .map_or(envelope.len(), |next| block_of(next.start))
            - end;
        let (before, after, inward) = (
            before.min(beside),
            after.min(beside),
            inward.min(end - start),
        );
        let falling: Vec<f32> = envelope[end - inward..end + after]
            .iter()
            .rev()
            .copied()
            .collect();
        let seconds = |blocks: f32| f64::from(blocks) * track.block_s();
        Response {
            start: track.time_s(span.start),
            end: track.end_s(span),
            rise_s: climb(&envelope[start - before..start + inward], before).map(seconds),
            fall_s: climb(&falling, after).map(seconds),
        }
    };
    found.iter().enumerate().map(response).collect()
}

/// In blocks, for an envelope whose first `resting` blocks are rest.
fn climb(envelope: &[f32], resting: usize) -> Option<f32> {
    let (rest, effort) = envelope.split_at(resting);
    if rest.is_empty() || effort.is_empty() {
        return None;
    }
    let base = stats::median(rest);
    let height = stats::median(&effort[effort.len() / 2..]).max(stats::median(effort)) - base;
    let (low, high) = (base + LOW * height, base + HIGH * height);
    let reached = resting + effort.iter().position(|&level| level >= high)?;
    let last_below = |level: f32| {
        let at = envelope[..reached]
            .iter()
            .rposition(|&value| value < level)?;
        Some(at as f32 + (level - envelope[at]) / (envelope[at + 1] - envelope[at]))
    };
    (height > 0.0).then_some(last_below(high)? - last_below(low)?)
}
