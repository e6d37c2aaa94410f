//! Tells a change of strength from a change of task, and finds the levels that go with it.
//!
//! Light work and a tired full effort give the same amplitude, and so do heavy work and a muscle
//! that strains. Three things tell them apart. A tired muscle or damp skin lowers the spectrum.
//! A change of strength keeps the ratio between half and full effort. And a change of task leaves
//! the levels where they were.

#[cfg(not(feature = "std"))]
use num_traits::Float;

use super::Reason;
use crate::{
    signal::Histogram,
    site::calibration::{Levels, STRENGTHS},
};

pub struct Limits {
    /// The least time at each level.
    pub least_level_s: f32,
    /// Amplitudes, or ratios of them, are the same if they lie within this ratio.
    same: f32,
    /// Below this share of the boundary with rest, an amplitude is the arm's posture and no effort.
    least_effort: f32,
    /// Two groups are two levels if they lie this many standard deviations apart.
    least_separation: f32,
    /// Efforts that are graded evenly lie 3.5 apart, and a few fall into groups by chance. So where
    /// they are not aimed it takes this many, and this much time at each level.
    unaimed_separation: f32,
    unaimed_level_s: f32,
    /// Unless full effort is where it was, they must also lie this ratio apart.
    least_group_ratio: f32,
    /// Where effort is graded, these quantiles of it stand for full effort, unless they lie under
    /// this effort.
    strongest: (f32, f32),
    light_work: f32,
    /// A fresh muscle's spectrum varies by this much, in nepers. Beyond it, strength may have
    /// changed this many times as much.
    steady_spectrum: f32,
    strength_per_spectrum: f32,
    /// Levels cannot be told apart once this share of the efforts lies at the boundary.
    most_undecided: f32,
}

pub const LIMITS: Limits = Limits {
    least_level_s: 2.0,
    same: 1.35,
    least_effort: 0.8,
    least_separation: 3.0,
    unaimed_separation: 4.5,
    unaimed_level_s: 8.0,
    least_group_ratio: 1.7,
    strongest: (0.75, 0.97),
    light_work: 0.58,
    steady_spectrum: 0.07,
    strength_per_spectrum: 8.0,
    most_undecided: 0.5,
};

/// The recent efforts, and what they are compared with.
pub struct Comparison<'a> {
    pub efforts: &'a Histogram,
    /// How far the spectrum has fallen since the fit, in nepers, where that is known.
    pub spectrum_fall: Option<f32>,
    pub present: Levels,
    /// Those, lowered as far as full effort has been seen to sink.
    pub sunk: Levels,
    pub fitted: Levels,
}

pub fn are_same(a: f32, b: f32) -> bool {
    a.max(b) <= LIMITS.same * a.min(b)
}

pub fn is_nearly_full(amplitude: f32, levels: Levels) -> bool {
    amplitude >= (levels.full / LIMITS.same).max(levels.boundaries()[1])
}

impl Comparison<'_> {
    pub fn strongest(&self) -> f32 {
        (self.efforts).mean_between(LIMITS.strongest.0, LIMITS.strongest.1)
    }

    /// For a wearer who aims at half and full effort, and nothing between.
    pub fn of_steps(&self) -> Result<Levels, Reason> {
        if let Some(levels) = self.two_levels(true) {
            return Ok(levels);
        }
        let boundary = self.sunk.boundaries()[1];
        let undecided = LIMITS.same.sqrt();
        let at_boundary = (self.efforts).share_between(boundary / undecided, boundary * undecided);
        let typical = self.efforts.mean_between(0.25, 0.75);
        if at_boundary > LIMITS.most_undecided {
            Err(Reason::LevelsOverlap)
        } else if !is_nearly_full(typical, self.sunk) {
            Err(Reason::LightWork)
        } else {
            // What is harder than full effort reads as that already.
            self.at_strength(typical.min(self.present.full.max(self.fitted.full)))
        }
    }

    /// For a wearer who uses whatever effort the task takes.
    pub fn of_graded(&self) -> Result<Levels, Reason> {
        let (strongest, sunk) = (self.strongest(), self.sunk);
        let half = sunk.half.unwrap_or(0.0);
        let clear_of_half = (LIMITS.same * half).min((half + sunk.full) / 2.0);
        let of_strongest = match strongest >= sunk.at(LIMITS.light_work).max(clear_of_half) {
            true => self.at_strength(strongest),
            false => Err(Reason::LightWork),
        };
        of_strongest.or_else(|reason| self.two_levels(false).ok_or(reason))
    }

    /// The least and the most that full effort can be by the spectrum, where that is known.
    fn possible(&self) -> Option<(f32, f32)> {
        let beyond_chance = (self.spectrum_fall? - LIMITS.steady_spectrum).max(0.0);
        let ratio = (LIMITS.strength_per_spectrum * beyond_chance).exp();
        let (fitted, present) = (self.fitted.full, self.present.full);
        Some((present.min(fitted / ratio), present.max(fitted * ratio)))
    }

    /// The present levels, moved as far towards this full effort as the spectrum bears out.
    fn at_strength(&self, full: f32) -> Result<Levels, Reason> {
        let allowed = (self.possible()).map_or(full, |(least, most)| full.clamp(least, most));
        match allowed {
            _ if allowed != self.present.full || are_same(full, allowed) => {
                Ok(self.present.scaled_to(allowed))
            }
            _ if full < allowed => Err(Reason::LightWork),
            _ => Err(Reason::HeavyWork),
        }
    }

    /// The groups are found afresh, since the old bounds would call a tired full effort half. They
    /// are compared with the fit as well as with the present levels, which may be wrong.
    fn two_levels(&self, is_aimed: bool) -> Option<Levels> {
        let known = [self.present, self.fitted].map(|it| it.half.map(|half| (half, it.full)));
        let known = [known[0]?, known[1]?];
        let split =
            (self.efforts).split_above(LIMITS.least_effort * self.present.boundaries()[0])?;
        let (low, high) = (split.low, split.high);
        let (least_separation, least_s) = match is_aimed {
            true => (LIMITS.least_separation, LIMITS.least_level_s),
            false => (LIMITS.unaimed_separation, LIMITS.unaimed_level_s),
        };
        let are_two = split.separation >= least_separation && split.least_weight >= least_s;

        let any = |holds: &dyn Fn(f32, f32) -> bool| known.iter().any(|it| holds(it.0, it.1));
        let full_stayed = any(&|_, full| are_same(high, full));
        let ratio_stayed = any(&|half, full| are_same(high / low, full / half));
        let is_swapped = |half, full| are_same(high, half) || are_same(low, full);
        let half_stayed = are_same(low, known[0].0);
        let are_far_apart = high >= LIMITS.least_group_ratio * low;
        let ratio_change = high / low * known[0].0 / known[0].1;
        let is_fresh = self
            .spectrum_fall
            .is_some_and(|it| it < LIMITS.steady_spectrum);
        let is_strength = match self.possible() {
            _ if !is_aimed && (is_fresh || !ratio_stayed) => false,
            _ if full_stayed => are_far_apart || ratio_stayed,
            // Half efforts alone scatter this far.
            _ if !are_far_apart => false,
            Some((least, most)) if (least..=most).contains(&high) => true,
            _ if is_fresh => ratio_stayed && !any(&is_swapped) && !half_stayed,
            // A group where the other level was is outweighed by having seen full effort sink
            // there, or by a ratio that is twice as near.
            _ if is_swapped(known[0].0, known[0].1) => {
                are_same(high, self.sunk.full) || are_same(ratio_change * ratio_change, 1.0)
            }
            _ => ratio_stayed || !half_stayed,
        };
        (are_two && is_strength).then_some(Levels {
            rest: self.present.rest,
            half: Some(low),
            full: high,
        })
    }

    /// Whether more than the size of the strongest efforts would speak for a change.
    pub fn is_borne_out(&self) -> bool {
        self.spectrum_fall.is_some() || self.two_levels(false).is_some()
    }

    pub fn are_all_feeble(&self) -> bool {
        self.fitted.effort(self.strongest()) < STRENGTHS.0
    }
}
