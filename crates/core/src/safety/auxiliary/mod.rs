//! The battery, the temperatures and the load. A reading that physics rules out is a wiring fault:
//! it raises a warning, and neither begins a protection nor ends one.

mod battery;
mod debounced;
mod load;
mod temperature;

use serde::{Deserialize, Serialize};

use self::{battery::Battery, load::LoadInput, temperature::Temperature};
use crate::{Auxiliary, Fault, Probe, Warning, hand::BatteryLimits};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Vitals {
    battery: Battery,
    temperatures: [Temperature; 3],
    load: LoadInput,
}

impl Vitals {
    /// Gives the load, if there is one to believe.
    pub fn step(
        &mut self,
        auxiliary: &Auxiliary,
        battery: Option<BatteryLimits>,
        closure: f32,
        dt_s: f32,
    ) -> Option<f32> {
        if let Some((volts, limits)) = auxiliary.battery_v.zip(battery) {
            self.battery.step(volts, limits, dt_s);
        }
        for (temperature, reading) in self.temperatures.iter_mut().zip(auxiliary.temperatures_c) {
            if let Some(celsius) = reading {
                temperature.step(celsius, dt_s);
            }
        }
        self.load.step(
            auxiliary.load.filter(|load| load.is_finite())?,
            closure,
            dt_s,
        )
    }

    pub fn load_is_broken(&self) -> bool {
        self.load.broken
    }

    /// Each of these makes the hand let go. A hot fingertip is not among them: the heat is in
    /// what the hand holds, and opening would drop a hot drink.
    #[inline]
    pub fn faults(&self, mut report: impl FnMut(Fault)) {
        if self.battery.empty.holds {
            report(Fault::BatteryEmpty);
        }
        for probe in [Probe::Socket, Probe::Servo] {
            if self.temperatures[probe as usize].too_hot.holds {
                report(Fault::Overheated(probe));
            }
        }
    }

    #[inline]
    pub fn warnings(&self, mut report: impl FnMut(Warning)) {
        let mut warn = |holds: bool, warning| {
            if holds {
                report(warning);
            }
        };
        warn(self.battery.low.holds, Warning::BatteryLow);
        warn(self.battery.broken.holds, Warning::BatterySenseBroken);
        for (probe, temperature) in Probe::ALL.into_iter().zip(&self.temperatures) {
            warn(temperature.warm.holds, Warning::Hot(probe));
            warn(temperature.broken.holds, Warning::ProbeBroken(probe));
        }
        warn(self.load.broken, Warning::LoadInputBroken);
    }

    pub fn calls_for_easing(&self) -> bool {
        let [_, servo, fingertip] = &self.temperatures;
        servo.warm.holds || fingertip.too_hot.holds
    }

    /// Whether the same faults and warnings are in force.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let verdicts = |Self {
                            battery,
                            temperatures,
                            load,
                        }: &Self| {
            let probes = temperatures.map(|it| [it.warm.holds, it.too_hot.holds, it.broken.holds]);
            (
                [
                    battery.low.holds,
                    battery.empty.holds,
                    battery.broken.holds,
                    load.broken,
                ],
                probes,
            )
        };
        verdicts(self) == verdicts(other)
    }

    /// After a gap in the readings, a sound input may have moved any way without leaping.
    pub fn forget_sound_readings(&mut self) {
        if !self.battery.broken.holds {
            self.battery.recent_v = 0.0;
        }
        for temperature in self.temperatures.iter_mut().filter(|it| !it.broken.holds) {
            temperature.believed_c = None;
        }
    }

    /// An input that is no longer wired would otherwise keep its verdict for good.
    pub fn forget_unwired(&mut self, wired: &Auxiliary) {
        if wired.battery_v.is_none() {
            self.battery = Battery::default();
        }
        for (temperature, wired) in self.temperatures.iter_mut().zip(wired.temperatures_c) {
            if wired.is_none() {
                *temperature = Temperature::default();
            }
        }
        if wired.load.is_none() {
            self.load = LoadInput::default();
        }
    }
}
