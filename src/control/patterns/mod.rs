//! Tells grips apart by the pattern of activity over several sites.

use serde::{Deserialize, Serialize};

use super::{
    site::{Reading, Sensor},
    tuning::Tuning,
};

/// A fitted classifier, as a profile stores it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PatternModel {
    labels: Vec<String>,
}

/// A labelled recording to learn from.
pub struct Tries<'a> {
    pub rate_hz: f64,
    pub sensors: &'a [Sensor],
    /// One list of samples a channel.
    pub volts: &'a [Vec<f32>],
    /// `rest`, grip names and perhaps `open`.
    pub names: &'a [String],
    /// Each sample's place in `names`; `None` is left out of the fit.
    pub labels: &'a [Option<u8>],
}

/// How well the fit does on repetitions that it has not seen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PatternReport {
    /// `None` when no grip was tried twice.
    pub accuracy: Option<f32>,
    pub confusions: Vec<Confusion>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Confusion {
    pub meant: String,
    pub taken_for: String,
    pub share: f32,
}

/// Fits `tries`, together with the tries of `earlier` if it is given.
pub fn fit(
    _tries: &Tries,
    _earlier: Option<&PatternModel>,
) -> Result<(PatternModel, PatternReport), String> {
    Err("not built".into())
}

impl PatternModel {
    /// The grips that it knows, and perhaps `open`. Never `rest`.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// Fits again without one grip's tries.
    pub fn without(&self, _label: &str) -> Result<(Self, PatternReport), String> {
        Err("not built".into())
    }

    pub fn check(&self, _sensors: &[Sensor]) -> Result<(), String> {
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Decision {
    /// A place in `PatternModel::labels`; `None` at rest and when unsure.
    pub label: Option<u8>,
    /// Whether the wearer is contracting at all.
    pub active: bool,
    /// 0 at rest, 1 at the strength of the calibration's tries.
    pub effort: f32,
}

pub struct Decoder {}

impl Decoder {
    pub fn new(_model: &PatternModel, _sensors: &[Sensor], _rate_hz: f64) -> Self {
        Self {}
    }

    pub fn step(
        &mut self,
        _volts: &[f32],
        _readings: &[Reading],
        _dt_s: f32,
        _learn: bool,
        _tuning: &Tuning,
    ) -> Decision {
        Decision::default()
    }
}
