//! The OE pin and the servo power switch, which stop the servos with no bus.

use super::{OpenError, OutputPort, Ports};
use crate::settings::config::Config;

pub struct Cutoff {
    /// High cuts.
    output_enable: Option<OutputPort>,
    /// Low cuts.
    power: Option<OutputPort>,
    cutting: bool,
}

impl Cutoff {
    pub fn open(config: &Config, ports: &dyn Ports) -> Result<Self, OpenError> {
        let open = |pin: Option<u8>| pin.map(|pin| ports.output(pin)).transpose();
        let mut output_enable = open(config.gpio.output_enable)?;
        let mut power = open(config.gpio.servo_power)?;
        let cutting = output_enable
            .as_mut()
            .is_some_and(|pin| pin.is_set_high() == Ok(true))
            || power
                .as_mut()
                .is_some_and(|pin| pin.is_set_low() == Ok(true));
        Ok(Self {
            output_enable,
            power,
            cutting,
        })
    }

    /// Never true where neither is wired.
    pub fn is_cutting(&self) -> bool {
        self.cutting
    }

    pub fn set(&mut self, cutting: bool) {
        for (pin, high) in [
            (&mut self.power, !cutting),
            (&mut self.output_enable, cutting),
        ] {
            if let Some(pin) = pin {
                let Ok(()) = pin.set_state(high.into());
                self.cutting = cutting;
            }
        }
    }
}
