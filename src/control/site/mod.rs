//! One electrode site: its samples in; effort, level and signal quality out.

use serde::{Deserialize, Serialize};

use super::{SignalFault, tuning::Tuning};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum SensorModel {
    Raw,
    Envelope,
    LowCost,
    Myoware,
    Ottobock,
}

/// A sensor, with the figures in which it differs from its model.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sensor {
    pub model: SensorModel,
    pub rail_v: Option<f32>,
    pub rise_s: Option<f32>,
    pub fall_s: Option<f32>,
}

impl From<SensorModel> for Sensor {
    fn from(model: SensorModel) -> Self {
        Self {
            model,
            rail_v: None,
            rise_s: None,
            fall_s: None,
        }
    }
}

impl Sensor {
    pub fn is_raw(&self) -> bool {
        self.model == SensorModel::Raw
    }

    pub fn check(&self) -> Result<(), String> {
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    #[default]
    Rest,
    Half,
    Full,
}

impl Level {
    pub fn name(self) -> &'static str {
        ["rest", "half", "full"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Quality {
    #[default]
    Clean,
    /// Not yet known to be a muscle: the hand must not move further on it.
    Suspect,
    /// `age_s` is the time since the first suspect sample.
    Faulty { kind: SignalFault, age_s: f32 },
}

/// What a site makes of its samples so far.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reading {
    /// 0 at rest, 1 at the calibrated full effort.
    pub effort: f32,
    pub level: Level,
    /// The chosen detector's verdict, with hysteresis.
    pub active: bool,
    pub quality: Quality,
    /// The conditioned signal, in the units of `Bounds`. Needs no calibration.
    pub amplitude_v: f32,
}

/// A calibration as a person reads it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub rest_v: f32,
    /// Where a contraction starts to count.
    pub onset_v: f32,
    pub half_v: Option<f32>,
    pub full_v: f32,
}

/// What was fitted for one site, and what has been learnt since.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SiteCalibration {}

impl SiteCalibration {
    pub fn bounds(&self) -> Bounds {
        Bounds::default()
    }

    pub fn has_half(&self) -> bool {
        false
    }

    pub fn check(&self) -> Result<(), String> {
        Ok(())
    }
}

/// One attempt to recalibrate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recalibration {
    pub before: SiteCalibration,
    pub after: SiteCalibration,
}

impl Recalibration {
    /// What changed, or why nothing did.
    pub fn describe(&self) -> String {
        String::new()
    }
}

/// What a mode needs from a site's calibration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    RestAndFull,
    ThreeLevels,
    /// One of several sites in `patterns` mode, which need not respond to any grip by itself.
    Rest,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SiteFit {
    pub calibration: SiteCalibration,
    pub snr_db: f32,
    /// The distance between the two nearest levels, in standard deviations.
    pub separation: f32,
}

/// `labels` has one entry a sample; `None` is left out of the fit.
pub fn fit(
    _sensor: &Sensor,
    _rate_hz: f64,
    _volts: &[f32],
    _labels: &[Option<Level>],
    _needs: Needs,
) -> Result<SiteFit, String> {
    Err("not built".into())
}

pub struct Site {}

impl Site {
    /// With no calibration a site reports amplitude and quality only.
    pub fn new(
        _sensor: &Sensor,
        _calibration: Option<&SiteCalibration>,
        _rate_hz: f64,
        _tuning: &Tuning,
    ) -> Self {
        Self {}
    }

    /// `dt_s` is the time since the last sample. Nothing is learnt unless `learn`.
    pub fn step(&mut self, _volts: f32, _dt_s: f32, _learn: bool) -> Reading {
        Reading::default()
    }

    pub fn retune(&mut self, _tuning: &Tuning) {}

    pub fn recalibrate_now(&mut self) {}

    /// The attempt that the last step finished, if any.
    pub fn take_recalibration(&mut self) -> Option<Recalibration> {
        None
    }

    pub fn next_recalibration_s(&self) -> Option<f32> {
        None
    }

    /// Whether the signal has strayed too far from the fit to follow.
    pub fn is_stale(&self) -> bool {
        false
    }
}
