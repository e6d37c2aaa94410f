//! An ADS1115 or ADS1015, as its data sheet describes it.

const RESET_REGISTERS: [u16; 4] = [0x0000, 0x8583, 0x8000, 0x7fff];
const CONVERSION: usize = 0;
const CONFIG: usize = 1;
const OS: u16 = 1 << 15;
const MODE_SINGLE_SHOT: u16 = 1 << 8;
const FULL_SCALE_V: [f32; 8] = [6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256];
const RATES_16_BIT: [f64; 8] = [8.0, 16.0, 32.0, 64.0, 128.0, 250.0, 475.0, 860.0];
const RATES_12_BIT: [f64; 8] = [128.0, 250.0, 490.0, 920.0, 1600.0, 2400.0, 3300.0, 3300.0];
const POWER_UP_S: f64 = 25e-6;

/// A conversion keeps the settings that it began with.
#[derive(Clone, Copy)]
struct Conversion {
    config: u16,
    ends_s: f64,
}

pub struct Ads1x15 {
    pub twelve_bits: bool,
    /// Its oscillator's speed: 0.9 to 1.1 in a sound chip.
    pub speed: f64,
    registers: [u16; 4],
    pointer: usize,
    conversion: Option<Conversion>,
}

impl Ads1x15 {
    pub fn new(twelve_bits: bool) -> Self {
        Self {
            twelve_bits,
            speed: 1.0,
            registers: RESET_REGISTERS,
            pointer: 0,
            conversion: None,
        }
    }

    pub fn reset(&mut self) {
        *self = Self {
            speed: self.speed,
            ..Self::new(self.twelve_bits)
        };
    }

    /// `pin_v` gives an input's voltage at a time.
    pub fn advance(&mut self, now_s: f64, mut pin_v: impl FnMut(u8, f64) -> f32) {
        let Some(mut done) = self
            .conversion
            .take_if(|conversion| conversion.ends_s <= now_s)
        else {
            return;
        };
        let config = self.registers[CONFIG];
        if config & MODE_SINGLE_SHOT == 0 {
            let period_s = self.period_s(config);
            let since = ((now_s - done.ends_s) / period_s).floor();
            if since >= 1.0 {
                done = Conversion {
                    config,
                    ends_s: done.ends_s + since * period_s,
                };
            }
            self.conversion = Some(Conversion {
                config,
                ends_s: done.ends_s + period_s,
            });
        }
        let mut at = |pin| pin_v(pin, done.ends_s);
        let volts = match (done.config >> 12 & 7) as u8 {
            0 => at(0) - at(1),
            mux @ 1..=3 => at(mux - 1) - at(3),
            mux => at(mux - 4),
        };
        let share = volts / FULL_SCALE_V[usize::from(done.config >> 9 & 7)];
        let step = if self.twelve_bits { 16.0 } else { 1.0 };
        let code = ((share * 32768.0 / step).round() * step).min(32768.0 - step) as i16;
        self.registers[CONVERSION] = code.cast_unsigned();
    }

    pub fn write(&mut self, bytes: &[u8], now_s: f64) {
        if let Some(pointer) = bytes.first() {
            self.pointer = usize::from(pointer & 3);
        }
        let (&[_, high, low, ..], 1..) = (bytes, self.pointer) else {
            return;
        };
        let word = u16::from_be_bytes([high, low]);
        self.registers[self.pointer] = word;
        let starts = word & OS != 0 || word & MODE_SINGLE_SHOT == 0;
        if self.pointer == CONFIG && starts && self.conversion.is_none() {
            let ends_s = now_s + POWER_UP_S + self.period_s(word);
            self.conversion = Some(Conversion {
                config: word,
                ends_s,
            });
        }
    }

    pub fn read(&self, answer: &mut [u8]) {
        let word = match (self.pointer, self.conversion) {
            (CONFIG, Some(_)) => self.registers[CONFIG] & !OS,
            (CONFIG, None) => self.registers[CONFIG] | OS,
            (other, _) => self.registers[other],
        };
        for (byte, from) in answer
            .iter_mut()
            .zip(word.to_be_bytes().into_iter().cycle())
        {
            *byte = from;
        }
    }

    fn period_s(&self, config: u16) -> f64 {
        let rates = if self.twelve_bits {
            RATES_12_BIT
        } else {
            RATES_16_BIT
        };
        1.0 / (rates[usize::from(config >> 5 & 7)] * self.speed)
    }
}
