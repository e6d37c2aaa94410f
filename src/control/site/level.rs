//! The `auto` method of telling rest, half and full effort apart.
//!
//! The level changes once the amplitude has lain beyond a boundary for long enough: soon when it is
//! far beyond, and never when it only wobbles about it.

use super::{Level, calibration::Levels};

/// How far beyond a boundary, as a share of it, the amplitude must be to count at all.
const HYSTERESIS: f32 = 0.1;
/// Further beyond than this is no surer, so that one burst cannot change the level.
const SUREST: f32 = 0.35;
/// The least time that a change takes. Longer is steadier, and slower.
const QUICKEST_S: f32 = 0.04;

#[derive(Clone, Debug, Default)]
pub struct LevelPicker {
    level: Level,
    /// Evidence for a higher and for a lower level.
    up_s: f32,
    down_s: f32,
}

impl LevelPicker {
    pub fn step(&mut self, amplitude: f32, levels: Levels, dt_s: f32) -> Level {
        let [lower, upper] = levels.boundaries();
        let (floor, ceiling) = match self.level {
            Level::Rest => (0.0, lower),
            Level::Half => (lower, upper),
            Level::Full => (upper, f32::INFINITY),
        };
        let weigh = |sum_s: f32, ratio: f32| {
            let beyond = (ratio - 1.0 - HYSTERESIS).min(SUREST) / SUREST;
            (sum_s + beyond * dt_s).max(0.0)
        };
        self.up_s = weigh(self.up_s, amplitude / ceiling);
        self.down_s = weigh(self.down_s, floor / amplitude);
        if self.up_s.max(self.down_s) >= QUICKEST_S - dt_s / 2.0 {
            let passed = usize::from(amplitude > lower) + usize::from(amplitude > upper);
            *self = Self {
                level: Level::ALL[passed],
                ..Self::default()
            };
        }
        self.level
    }
}
