//! Notices samples that are pinned: at a rail, or frozen at any other value.

use crate::control::{
    SignalFault,
    site::{Sensor, SiteCalibration},
};

/// How near a rail counts as on it, as a share of the sensor's range.
const RAIL_MARGIN: f32 = 0.015;
/// A raw sensor has rails at 0 and twice its bias only if full effort fits between them.
const LEAST_BIAS_IN_FULLS: f32 = 1.5;
/// Where no rail is known, a signal is pinned if it stays within this share of one value,
const PINNED_WITHIN: f32 = 0.004;
/// above this many full efforts.
const PINNED_ABOVE: f32 = 1.25;
/// No muscle gives this many fitted full efforts.
const IMPOSSIBLE: f32 = 30.0;
/// Honest clipping of raw EMG ends with the half-wave, sooner than this.
const SHORTEST_RUN_S: f32 = 0.015;
const SHORTEST_RUN: u32 = 4;
/// A quiet raw signal can repeat a code for a while, so freezing takes longer to tell.
const SHORTEST_FREEZE_S: f32 = 0.03;

#[derive(Clone, Debug)]
pub struct Rails {
    is_raw: bool,
    low_v: f32,
    high_v: f32,
    /// The values at which a signal that stands still is merely quiet, or a steady effort.
    plausible_v: (f32, f32),
    anchor_v: f32,
    /// What the latest samples look like, for how long, and how many they are.
    run: Option<Run>,
    run_s: f32,
    run_length: u32,
    clipped_s: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Run {
    High,
    Low,
    Still,
}

impl Rails {
    pub fn new(sensor: &Sensor, calibration: Option<&SiteCalibration>) -> Self {
        let (mut low_v, mut high_v) = (f32::MIN, f32::MAX);
        let mut plausible_v = (low_v, high_v);
        let mut rail_v = sensor.known_rail_v();
        if let Some(calibration) = calibration {
            let bias_v = calibration.bias_v;
            let span_v = calibration.span_v();
            (low_v, high_v) = (bias_v - IMPOSSIBLE * span_v, bias_v + IMPOSSIBLE * span_v);
            if sensor.is_raw() {
                plausible_v = (bias_v - span_v / 2.0, bias_v + span_v / 2.0);
                rail_v = rail_v.or((bias_v > LEAST_BIAS_IN_FULLS * span_v).then_some(2.0 * bias_v));
            } else {
                low_v = low_v.min(-span_v);
                plausible_v.1 = calibration.volts(PINNED_ABOVE);
            }
        }
        if let Some(rail_v) = rail_v {
            let margin_v = RAIL_MARGIN * rail_v;
            high_v = rail_v - margin_v;
            if sensor.is_raw() && calibration.is_none_or(|fit| fit.bias_v > 4.0 * margin_v) {
                low_v = margin_v;
            }
        }
        Self {
            is_raw: sensor.is_raw(),
            low_v,
            high_v,
            plausible_v,
            anchor_v: 0.0,
            run: None,
            run_s: 0.0,
            run_length: 0,
            clipped_s: 0.0,
        }
    }

    #[inline]
    pub fn step(&mut self, volts: f32, dt_s: f32) {
        let run = if volts >= self.high_v || volts <= self.low_v {
            self.clipped_s += dt_s;
            Some(if volts >= self.high_v {
                Run::High
            } else {
                Run::Low
            })
        } else {
            let within_v = if self.is_raw {
                0.0
            } else {
                PINNED_WITHIN * volts.abs()
            };
            let is_still = (volts - self.anchor_v).abs() <= within_v;
            if !is_still {
                self.anchor_v = volts;
            }
            let (lowest_v, highest_v) = self.plausible_v;
            (is_still && !(lowest_v..=highest_v).contains(&volts)).then_some(Run::Still)
        };
        if run != self.run {
            (self.run, self.run_s, self.run_length) = (run, 0.0, 0);
        }
        self.run_s += dt_s;
        self.run_length = self.run_length.saturating_add(1);
    }

    /// How the signal is pinned, if it is, and for how long.
    pub fn pinned(&self) -> Option<(SignalFault, f32)> {
        let is_run = self.run_s >= SHORTEST_RUN_S && self.run_length >= SHORTEST_RUN;
        let (kind, is_sure) = match (self.run?, self.is_raw) {
            (Run::High, false) => (SignalFault::Railed, true),
            (Run::High, true) | (Run::Still, false) => (SignalFault::Railed, is_run),
            (Run::Low, _) => (SignalFault::Unplugged, is_run),
            (Run::Still, true) => (
                SignalFault::TooSteady,
                is_run && self.run_s >= SHORTEST_FREEZE_S,
            ),
        };
        is_sure.then_some((kind, self.run_s))
    }

    /// The time spent on a rail since the last call.
    pub fn take_clipped_s(&mut self) -> f32 {
        std::mem::take(&mut self.clipped_s)
    }
}
