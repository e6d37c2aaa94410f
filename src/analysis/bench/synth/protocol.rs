//! What the synthetic wearer does, step by step.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::super::sensor::force::{BAND_V, FORCES_N};

/// A light grip, as a share of a firm one.
const HALF: f32 = 0.4;
/// The share of one site's effort that shows on the other.
const CROSSTALK: f32 = 0.08;
const TEMPERATURES_C: [f32; 4] = [30.0, 35.0, 40.0, 45.0];
const STEADY_S: f64 = 20.0;
const LEVEL_NAMES: [&str; 6] = ["level1", "level2", "level3", "level4", "level5", "level6"];
const REPETITIONS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Protocol {
    /// Half and full efforts of 2-3 s between rests, for 60 s
    Grasps,
    /// A closing and an opening muscle in turn, on two channels, for 60 s
    TwoSite,
    /// A full effort held for 10 s, then one for 30 s
    Hold,
    /// Ten times 5 s at each of the six force levels, with the force band's output
    Forces,
    /// Rest at 30, 35, 40 and 45 °C for 20 s each, with the temperature
    Temperature,
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub seconds: f64,
    pub label: &'static str,
    /// For each channel.
    pub efforts: [f32; 2],
    /// The temperature or the force band's output, where the protocol logs one.
    pub logged: f32,
}

impl Step {
    fn rest(seconds: f64) -> Self {
        Self::effort(seconds, "rest", 0.0)
    }

    fn effort(seconds: f64, label: &'static str, effort: f32) -> Self {
        Self {
            seconds,
            label,
            efforts: [effort, CROSSTALK * effort],
            logged: 0.0,
        }
    }
}

impl Protocol {
    pub fn channels(self) -> &'static [&'static str] {
        if self == Self::TwoSite {
            &["flexor", "extensor"]
        } else {
            &["ch1"]
        }
    }

    /// The name of the column for [`Step::logged`].
    pub fn logs(self) -> Option<&'static str> {
        match self {
            Self::Forces => Some("fsr_v"),
            Self::Temperature => Some("temperature_c"),
            Self::Grasps | Self::TwoSite | Self::Hold => None,
        }
    }

    pub fn usual_duration_s(self) -> f64 {
        match self {
            Self::Grasps | Self::TwoSite | Self::Hold => 60.0,
            Self::Forces => 5.0 + 8.0 * (REPETITIONS * FORCES_N.len()) as f64,
            Self::Temperature => STEADY_S * TEMPERATURES_C.len() as f64,
        }
    }

    /// The steps have no end: a protocol that is over starts again.
    pub fn steps(self, seed: u64) -> impl Iterator<Item = Step> {
        let mut random = Pcg32::seed_from_u64(seed);
        (0..).map(move |number: usize| {
            let (turn, rests) = (number / 2, number.is_multiple_of(2));
            let mut between = |least_s: f64, most_s: f64| random.random_range(least_s..most_s);
            match self {
                Self::Temperature => Step {
                    logged: TEMPERATURES_C[number % TEMPERATURES_C.len()],
                    ..Step::rest(STEADY_S)
                },
                _ if number == 0 => Step::rest(5.0),
                Self::Grasps | Self::TwoSite if rests => Step::rest(between(2.0, 4.0)),
                Self::Grasps if turn.is_multiple_of(2) => {
                    Step::effort(between(2.0, 3.0), "full", 1.0)
                }
                Self::Grasps => Step::effort(between(2.0, 3.0), "half", HALF),
                Self::TwoSite if turn.is_multiple_of(2) => {
                    Step::effort(between(2.0, 3.0), "close", 1.0)
                }
                Self::TwoSite => Step {
                    efforts: [CROSSTALK, 1.0],
                    ..Step::effort(between(2.0, 3.0), "open", 1.0)
                },
                Self::Hold if rests => Step::rest(10.0),
                Self::Hold => Step::effort([10.0, 30.0][turn % 2], "full", 1.0),
                Self::Forces if rests => Step::rest(3.0),
                Self::Forces => {
                    let level = turn / REPETITIONS % FORCES_N.len();
                    let effort = FORCES_N[level] / FORCES_N[FORCES_N.len() - 1];
                    Step {
                        logged: BAND_V[level] as f32,
                        ..Step::effort(5.0, LEVEL_NAMES[level], effort as f32)
                    }
                }
            }
        })
    }
}
