//! Continuous conversion of one input, through `ads1x1x`.

use std::{sync::Arc, time::Duration};

use ads1x1x::{
    Ads1x1x, DataRate12Bit, DataRate16Bit, FullScaleRange, ModeChangeError, TargetAddr, channel,
    ic, mode,
};
use embedded_hal::i2c::ErrorKind;

use super::{Ads1x15, SINGLE_SHOT, START_OR_IDLE};
use crate::{
    hardware::{
        OpenError, Ports,
        link::{Bus, ChipError, Link},
    },
    settings::config::{Adc, Chip, Config},
};

/// A reset shows at once as a sample of 0. This catches any other loss of the settings.
const CHECK_EVERY: Duration = Duration::from_millis(250);

enum Driver {
    Ads1115(Ads1x1x<Link, ic::Ads1115, ic::Resolution16Bit, mode::Continuous>),
    Ads1015(Ads1x1x<Link, ic::Ads1015, ic::Resolution12Bit, mode::Continuous>),
}

impl From<ads1x1x::Error<ErrorKind>> for ChipError {
    fn from(error: ads1x1x::Error<ErrorKind>) -> Self {
        match error {
            ads1x1x::Error::I2C(error) => error.into(),
            ads1x1x::Error::InvalidInputData => Self::Misbehaves,
        }
    }
}

impl Driver {
    fn start(adc: &Adc, link: Link) -> Result<Self, ChipError> {
        use TargetAddr::*;
        let address = [Gnd, Vdd, Sda, Scl][usize::from(adc.address() & 3)];
        let range = if adc.supply_v > 4.096 {
            FullScaleRange::Within6_144V
        } else {
            FullScaleRange::Within4_096V
        };
        // The crate's types differ by chip and share no trait.
        macro_rules! start {
            ($new:ident, $rate:expr) => {{
                let mut driver = Ads1x1x::$new(link, address);
                // The rate goes first, because each of these writes starts a conversion.
                driver.set_data_rate($rate)?;
                driver.set_full_scale_range(range)?;
                driver
                    .into_continuous()
                    .map_err(|ModeChangeError::I2C(error, _)| error)?
            }};
        }
        Ok(match adc.chip {
            Chip::Ads1115 => Self::Ads1115(start!(new_ads1115, DataRate16Bit::Sps860)),
            _ => Self::Ads1015(start!(new_ads1015, DataRate12Bit::Sps3300)),
        })
    }

    /// Writes the whole config word, so it also undoes a reset.
    fn select(&mut self, pin: u8) -> Result<(), ChipError> {
        macro_rules! select {
            ($driver:ident) => {
                match pin {
                    0 => $driver.select_channel(channel::SingleA0),
                    1 => $driver.select_channel(channel::SingleA1),
                    2 => $driver.select_channel(channel::SingleA2),
                    _ => $driver.select_channel(channel::SingleA3),
                }
            };
        }
        Ok(match self {
            Self::Ads1115(driver) => select!(driver),
            Self::Ads1015(driver) => select!(driver),
        }?)
    }

    /// On the ADS1115's scale.
    fn code(&mut self) -> Result<i16, ChipError> {
        Ok(match self {
            Self::Ads1115(driver) => driver.read()?,
            Self::Ads1015(driver) => driver.read()? * 16,
        })
    }
}

/// A chip that converts one input continuously, so that a sample needs no waiting.
pub struct Stream {
    driver: Driver,
    /// The crate cannot read the config word back.
    registers: Ads1x15,
    pin: u8,
    check_at: Duration,
}

impl Stream {
    pub fn open(
        adc: &Adc,
        pin: u8,
        config: &Config,
        ports: &dyn Ports,
        bus: &Arc<Bus>,
    ) -> Result<Self, OpenError> {
        let registers = Ads1x15::open(adc, config, ports, bus)?;
        let link = bus.link(config, ports, adc.address())?;
        let started = Driver::start(adc, link).and_then(|driver| {
            let mut stream = Self {
                driver,
                registers,
                pin,
                check_at: Duration::ZERO,
            };
            stream.set_up().map(|()| stream)
        });
        started.map_err(|error| error.at_open(adc, config))
    }

    pub fn volts(&mut self, now: Duration) -> Result<f32, ChipError> {
        // Whatever fails below, the next sample is checked.
        let check_at = std::mem::take(&mut self.check_at);
        let mut code = self.driver.code()?;
        let doubtful = code == 0 || now >= check_at;
        if doubtful && !self.has_settings()? {
            self.set_up()?;
            self.registers.bus.count_reset();
            code = self.driver.code()?;
        }
        self.check_at = if doubtful {
            now + CHECK_EVERY
        } else {
            check_at
        };
        Ok(f32::from(code) * self.registers.volts_per_code)
    }

    fn set_up(&mut self) -> Result<(), ChipError> {
        self.driver.select(self.pin)?;
        // The conversion under way ends on the old input, and only the next is ours.
        self.registers
            .bus
            .clock
            .pause(self.registers.conversion * 2);
        self.has_settings()?
            .then_some(())
            .ok_or(ChipError::Misbehaves)
    }

    fn has_settings(&mut self) -> Result<bool, ChipError> {
        let expected = self.registers.word(self.pin) & !SINGLE_SHOT;
        Ok(self.registers.read_config()? & !START_OR_IDLE == expected)
    }
}
