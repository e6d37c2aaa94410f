//! The `auto` detector: whether the muscle is contracting.
//!
//! Its thresholds are relative to the recent floor and to the strength of recent contractions,
//! since both change with the arm's posture far sooner than a recalibration could follow.

use super::calibration::Levels;
use crate::signal::smoothing;

/// How long the amplitude must be at twice the onset to count; nearer the onset takes longer.
const ONSET_S: f32 = 0.015;
/// How long it must be back at rest; a shallower dip takes longer.
const RELEASE_S: f32 = 0.05;
/// A contraction ends below this share of the onset's height above rest,
const RELEASE_OF_ONSET: f32 = 0.6;
/// or below this share of its own height. More lets go sooner, and drops more.
const RELEASE_OF_HOLD: f32 = 0.22;
/// The time constants with which a contraction's height is followed, up and down.
const HOLD_UP_S: f32 = 0.3;
const HOLD_DOWN_S: f32 = 1.0;
/// The same for the floor between contractions.
const FLOOR_UP_S: f32 = 1.5;
const FLOOR_DOWN_S: f32 = 0.15;
/// The floor's highest effort, so that no ramp is slow enough to pass for rest.
const HIGHEST_FLOOR: f32 = 0.2;
/// A contraction must last this long to say anything about strength.
const TELLING_S: f32 = 0.7;
/// How far one contraction moves the expected strength towards its own.
const STRENGTH_STEP: f32 = 0.4;
/// The expected strength stays between these efforts,
const WEAKEST: f32 = 0.35;
const STRONGEST: f32 = 1.5;
/// and returns to the calibration's with this time constant.
const STRENGTH_MEMORY_S: f32 = 60.0;

#[derive(Clone, Debug)]
pub struct Activity {
    is_active: bool,
    /// The time since the last onset or release.
    lasted_s: f32,
    /// Evidence for the other state.
    doubt_s: f32,
    /// These three are efforts.
    floor: f32,
    hold: f32,
    strength: f32,
    is_telling: bool,
}

impl Default for Activity {
    fn default() -> Self {
        Self {
            is_active: false,
            lasted_s: 0.0,
            doubt_s: 0.0,
            floor: 0.0,
            hold: 0.0,
            strength: 1.0,
            is_telling: false,
        }
    }
}

impl Activity {
    /// How long the present contraction has lasted, if there is one.
    pub fn contraction_s(&self) -> Option<f32> {
        self.is_active.then_some(self.lasted_s)
    }

    /// How long the present rest has lasted; 0 in a contraction.
    pub fn rest_s(&self) -> f32 {
        if self.is_active { 0.0 } else { self.lasted_s }
    }

    /// Keeps the present contraction from changing the expected strength.
    pub fn distrust(&mut self) {
        self.is_telling = false;
    }

    pub fn step(&mut self, amplitude: f32, levels: Levels, dt_s: f32) {
        let effort = levels.effort(amplitude);
        let (against, needed_s) = if self.is_active {
            (self.weigh_release(effort, levels, dt_s), RELEASE_S)
        } else {
            (self.weigh_onset(effort, levels, dt_s), ONSET_S)
        };
        self.lasted_s += dt_s;
        self.doubt_s = (self.doubt_s + against.clamp(-2.0, 1.0) * dt_s).max(0.0);
        if self.doubt_s < needed_s {
            return;
        }
        if self.is_active {
            if self.is_telling && self.lasted_s >= TELLING_S {
                self.strength +=
                    (self.hold.clamp(WEAKEST, STRONGEST) - self.strength) * STRENGTH_STEP;
            }
            self.floor = effort.min(HIGHEST_FLOOR);
        }
        (self.is_active, self.is_telling) = (!self.is_active, true);
        (self.lasted_s, self.doubt_s, self.hold) = (0.0, 0.0, 0.0);
    }

    fn weigh_onset(&mut self, effort: f32, levels: Levels, dt_s: f32) -> f32 {
        let onset = self.onset(self.floor, levels);
        let against = (effort - onset) / (onset - self.floor);
        let tau_s = if effort > self.floor {
            FLOOR_UP_S
        } else {
            FLOOR_DOWN_S
        };
        self.floor += (effort.clamp(1e-9, HIGHEST_FLOOR) - self.floor) * smoothing(dt_s, tau_s);
        self.strength += (1.0 - self.strength) * smoothing(dt_s, STRENGTH_MEMORY_S);
        against
    }

    fn weigh_release(&mut self, effort: f32, levels: Levels, dt_s: f32) -> f32 {
        let tau_s = if effort > self.hold {
            HOLD_UP_S
        } else {
            HOLD_DOWN_S
        };
        self.hold += (effort - self.hold) * smoothing(dt_s, tau_s);
        let release = (RELEASE_OF_ONSET * self.onset(0.0, levels))
            .max(RELEASE_OF_HOLD * self.hold.min(STRONGEST));
        1.0 - effort / release
    }

    /// The effort at which a contraction starts, from this floor.
    fn onset(&self, floor: f32, levels: Levels) -> f32 {
        let expected = levels.map(|level| levels.at(floor + self.strength * levels.effort(level)));
        levels.effort(expected.onset())
    }
}
