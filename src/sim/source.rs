//! What the simulated sensors give.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use crate::settings::config::Samples;

/// It runs on the control thread, so it must not allocate or wait.
pub trait Source: Send {
    /// A sensor's output, before any divider. For one channel, time never goes back.
    fn volts(&mut self, time_s: f64, channel: usize) -> f32;
}

impl<F: FnMut(f64, usize) -> f32 + Send> Source for F {
    fn volts(&mut self, time_s: f64, channel: usize) -> f32 {
        self(time_s, channel)
    }
}

impl Source for Box<dyn Source> {
    fn volts(&mut self, time_s: f64, channel: usize) -> f32 {
        (**self).volts(time_s, channel)
    }
}

/// How much of a recording is repeated as rest.
const REST_S: f64 = 1.0;

/// A recording, played once from when it is first read. After its end each channel repeats its
/// quietest second, so the hand neither grasps again nor takes a frozen input for a fault.
pub struct Playback {
    samples: Samples,
    rests: Vec<std::ops::Range<usize>>,
    started_s: Option<f64>,
    ended: Arc<AtomicBool>,
}

impl Playback {
    pub fn new(mut samples: Samples) -> Self {
        samples
            .volts
            .iter_mut()
            .for_each(|volts| bridge_gaps(volts));
        let length = ((REST_S * samples.rate_hz) as usize).max(1);
        Self {
            rests: samples
                .volts
                .iter()
                .map(|volts| quietest(volts, length))
                .collect(),
            samples,
            started_s: None,
            ended: Arc::default(),
        }
    }

    /// Set once the recording has been played.
    pub fn ended(&self) -> Arc<AtomicBool> {
        self.ended.clone()
    }
}

impl Source for Playback {
    fn volts(&mut self, time_s: f64, channel: usize) -> f32 {
        let played_s = time_s - *self.started_s.get_or_insert(time_s);
        // The nearest sample, since a blend of two would be softer than the sensor was.
        let place = (played_s * self.samples.rate_hz).round() as usize;
        let Some((volts, rest)) = self.samples.volts.get(channel).zip(self.rests.get(channel))
        else {
            return 0.0;
        };
        volts.get(place).copied().unwrap_or_else(|| {
            self.ended.store(true, Relaxed);
            place
                .checked_rem(rest.len())
                .map_or(0.0, |place| volts[rest.start + place])
        })
    }
}

/// A wire always has a voltage, so a missing sample repeats the one before.
fn bridge_gaps(volts: &mut [f32]) {
    let mut last_v = volts
        .iter()
        .copied()
        .find(|volts| volts.is_finite())
        .unwrap_or(0.0);
    for sample in volts {
        if sample.is_finite() {
            last_v = *sample;
        }
        *sample = last_v;
    }
}

/// The stretch that reaches least high, which is rest for raw and envelope sensors alike.
fn quietest(volts: &[f32], length: usize) -> std::ops::Range<usize> {
    let length = length.min(volts.len());
    let peak = |start: usize| {
        volts[start..start + length]
            .iter()
            .copied()
            .fold(f32::MIN, f32::max)
    };
    let starts = (0..=volts.len() - length).step_by(length / 2 + 1);
    let quietest = starts
        .map(|start| (peak(start), start))
        .min_by(|a, b| a.0.total_cmp(&b.0));
    quietest.map_or(0..0, |(_, start)| start..start + length)
}
