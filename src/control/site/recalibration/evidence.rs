//! What the wearer's recent rests and contractions say about the levels.

use super::Reason;
use crate::{control::site::calibration::Levels, signal::Histogram};

/// Amplitude is averaged over pieces this long.
const PIECE_S: f32 = 0.25;
/// The start of a contraction or a rest, and its last piece, are a transition and are left out.
const TRANSITION_S: f32 = 0.2;
/// Only this many pieces of a contraction count, so that one long hold cannot outweigh the others.
const MOST_PIECES: usize = 12;
/// How many seconds of effort and of rest are remembered. More is steadier, and follows later.
const EFFORT_MEMORY_S: f32 = 30.0;
const REST_MEMORY_S: f32 = 20.0;
/// The least evidence: seconds of rest, seconds at each level, and contractions.
const LEAST_REST_S: f32 = 3.0;
const LEAST_LEVEL_S: f32 = 2.0;
const LEAST_CONTRACTIONS: u32 = 4;
/// Two groups are half and full effort if they lie this many standard deviations apart,
const LEAST_SEPARATION: f32 = 3.0;
/// and their ratio is at least the fitted one to this power, or the second figure if that is less.
const LEAST_RATIO_POWER: f32 = 0.7;
const AMPLE_RATIO: f32 = 2.1;
/// Where the strongest efforts are under this, they are light work and not a tired full effort.
const LIGHT_WORK: f32 = 0.53;
/// Where effort is graded, the strongest this share of it stands for full effort.
const STRONGEST_SHARE: f32 = 0.2;

#[derive(Clone, Debug, Default)]
pub struct Evidence {
    rests: Histogram,
    efforts: Histogram,
    /// Pieces wait here until their contraction has ended with no fault.
    pending: arrayvec::ArrayVec<f32, { MOST_PIECES + 1 }>,
    is_active: bool,
    is_spoilt: bool,
    lasted_s: f32,
    sum: f32,
    span_s: f32,
    /// Since the evidence was last used.
    contractions: u32,
}

impl Evidence {
    pub fn add(&mut self, amplitude: f32, is_active: bool, dt_s: f32) {
        if is_active != self.is_active {
            self.finish_stretch();
            self.is_active = is_active;
        }
        self.lasted_s += dt_s;
        if self.lasted_s < TRANSITION_S {
            return;
        }
        self.sum += amplitude * dt_s;
        self.span_s += dt_s;
        if self.span_s < PIECE_S {
            return;
        }
        let piece = std::mem::take(&mut self.sum) / std::mem::take(&mut self.span_s);
        if !is_active && let Some(earlier) = self.pending.pop() {
            self.rests.fade(PIECE_S, REST_MEMORY_S);
            self.rests.add(earlier, PIECE_S);
        }
        if !self.pending.is_full() {
            self.pending.push(piece);
        }
    }

    /// Leaves out the present tick. With `spoils`, the whole contraction around it goes too.
    pub fn skip(&mut self, spoils: bool) {
        (self.sum, self.span_s) = (0.0, 0.0);
        if spoils {
            self.pending.clear();
            (self.is_spoilt, self.lasted_s) = (true, 0.0);
        }
    }

    pub fn contractions(&self) -> u32 {
        self.contractions
    }

    pub fn mark_used(&mut self) {
        self.contractions = 0;
    }

    pub fn rest(&self) -> Option<f32> {
        (self.rests.total() >= LEAST_REST_S).then(|| self.rests.mean_between(0.25, 0.75))
    }

    /// The strongest of the recent efforts.
    pub fn strongest(&self) -> Option<f32> {
        let is_enough =
            self.contractions >= LEAST_CONTRACTIONS && self.efforts.total() >= LEAST_LEVEL_S;
        is_enough.then(|| self.efforts.mean_between(1.0 - STRONGEST_SHARE, 1.0))
    }

    /// Half and full effort. `in_steps` says that the wearer aims at those two and nothing between.
    pub fn efforts(
        &self,
        present: Levels,
        fitted: Levels,
        in_steps: bool,
    ) -> Result<Levels, Reason> {
        let strongest = self.strongest().ok_or(Reason::TooFewContractions)?;
        let scaled_to = |full: f32| Levels {
            rest: present.rest,
            ..present.map(|level| level * full / present.full)
        };
        let Some(fitted_half) = fitted.half.filter(|_| in_steps) else {
            let is_light = present.effort(strongest) < LIGHT_WORK;
            return if is_light {
                Err(Reason::LightWork)
            } else {
                Ok(scaled_to(strongest))
            };
        };
        // The groups are found afresh: the old bounds would call a tired full effort half.
        let least_ratio = (fitted.full / fitted_half)
            .powf(LEAST_RATIO_POWER)
            .min(AMPLE_RATIO);
        let split = self.efforts.split().filter(|split| {
            split.separation >= LEAST_SEPARATION && split.high >= least_ratio * split.low
        });
        if let Some(split) = split {
            if split.least_weight < LEAST_LEVEL_S {
                return Err(Reason::TooFewContractions);
            }
            return Ok(Levels {
                rest: present.rest,
                half: Some(split.low),
                full: split.high,
            });
        }
        let typical = self.efforts.mean_between(0.25, 0.75);
        let [_, half, full] = present.all();
        if typical * typical * typical < half * full * full {
            return Err(Reason::LightWork);
        }
        Ok(scaled_to(typical))
    }

    fn finish_stretch(&mut self) {
        self.pending.pop();
        if self.is_active && !self.is_spoilt && !self.pending.is_empty() {
            self.efforts
                .fade(self.pending.len() as f32 * PIECE_S, EFFORT_MEMORY_S);
            for &piece in &self.pending {
                self.efforts.add(piece, PIECE_S);
            }
            self.contractions = self.contractions.saturating_add(1);
        }
        self.pending.clear();
        (self.is_spoilt, self.lasted_s, self.sum, self.span_s) = (false, 0.0, 0.0, 0.0);
    }
}
