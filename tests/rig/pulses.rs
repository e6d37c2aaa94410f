//! What the servos really got, and whether that was safe.

use myod::internals::{
    settings::config::Config,
    sim::{Pulse, Simulator},
};

/// One step of the PCA9685 at 50 Hz.
pub const COUNT_US: f32 = 4.88;

/// Every pulse that has ended, each output's in order.
#[derive(Clone, Debug, Default)]
pub struct PulseLog(pub Vec<Pulse>);

impl PulseLog {
    /// The chip keeps only some seconds of them.
    pub fn collect(&mut self, simulator: &Simulator) {
        self.0.extend(simulator.world().pca9685.pulses.drain(..));
    }

    pub fn of(&self, output: u8) -> impl DoubleEndedIterator<Item = &Pulse> {
        self.0.iter().filter(move |pulse| pulse.output == output)
    }

    pub fn since(&self, time_s: f64) -> Self {
        Self(
            self.0
                .iter()
                .filter(|pulse| pulse.start_s >= time_s)
                .copied()
                .collect(),
        )
    }

    /// A reset, or OE going high, can end a pulse early whatever the driver does.
    pub fn without_clipped(&self) -> Self {
        Self(
            self.0
                .iter()
                .filter(|pulse| !pulse.clipped)
                .copied()
                .collect(),
        )
    }

    /// The least and the greatest width, in µs.
    pub fn widths_us(&self, output: u8) -> Option<(f32, f32)> {
        let widths = self
            .of(output)
            .map(|pulse| (pulse.width_us, pulse.width_us));
        widths.reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)))
    }

    /// The longest time from one pulse to the next.
    pub fn longest_gap_s(&self, output: u8) -> f64 {
        let pairs = self.of(output).zip(self.of(output).skip(1));
        pairs
            .map(|(one, next)| next.start_s - one.start_s)
            .fold(0.0, f64::max)
    }

    pub fn check_end_stops(&self, config: &Config) -> Result<(), String> {
        config.servo.iter().try_for_each(|servo| {
            let least_us = servo.open_us.min(servo.closed_us) - 0.01;
            let most_us = servo.open_us.max(servo.closed_us) + 0.01;
            let mut pulses = self.of(servo.output);
            let stray = pulses.find(|pulse| !(least_us..=most_us).contains(&pulse.width_us));
            stray.map_or(Ok(()), |pulse| {
                Err(format!("outside the end stops: {pulse:?}"))
            })
        })
    }

    /// Holds every pulse against all before it, so that the allowance for rounding and for where
    /// a cycle falls in a frame is given once and not in every frame.
    pub fn check_speed(&self, config: &Config, cycle_s: f64) -> Result<(), String> {
        for servo in &config.servo {
            let top_speed = (servo.closed_us - servo.open_us).abs() / servo.travel_s;
            let allowance_us = COUNT_US + top_speed * (2.0 * cycle_s).max(0.01) as f32;
            let (mut least_us, mut most_us, mut time_s) = (f32::MIN, f32::MAX, 0.0);
            for pulse in self.of(servo.output) {
                let reach_us = top_speed * (pulse.start_s - time_s) as f32;
                (least_us, most_us) = (least_us - reach_us, most_us + reach_us);
                if !(least_us - allowance_us..=most_us + allowance_us).contains(&pulse.width_us) {
                    return Err(format!(
                        "too fast: {pulse:?} is not within {least_us} to {most_us} µs"
                    ));
                }
                (least_us, most_us) = (least_us.max(pulse.width_us), most_us.min(pulse.width_us));
                time_s = pulse.start_s;
            }
        }
        Ok(())
    }

    /// The end stops and the speed limit.
    pub fn check(&self, config: &Config) -> Result<(), String> {
        self.check_end_stops(config)?;
        self.check_speed(config, config.rate_hz().recip())
    }
}
