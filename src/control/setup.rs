//! All that a controller is built from.

use serde::{Deserialize, Serialize};

use super::{
    hand::{Finger, Hand},
    patterns::PatternModel,
    site::{Sensor, SiteCalibration},
    tuning::Tuning,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Channel {
    pub name: String,
    /// The finger that it drives in `fingers` mode; by default the one in the same place.
    pub finger: Option<Finger>,
    pub sensor: Sensor,
    pub calibration: Option<SiteCalibration>,
}

/// Which channels close and open the hand, and how much of each effort shows on the other.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SitePair {
    pub close: u8,
    pub open: u8,
    pub close_into_open: f32,
    pub open_into_close: f32,
}

/// One wearer's calibration and tuning: what a profile stores.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wearer {
    #[serde(default)]
    pub settings: Tuning,
    pub channels: Vec<Channel>,
    pub two_site: Option<SitePair>,
    pub patterns: Option<PatternModel>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub rate_hz: f64,
    pub hand: Hand,
    pub wearer: Wearer,
}
