//! From the controller's pulse widths to what the servos really get.
//!
//! The controller keeps to the end stops and the speed limit. Rounding to counts, an outage or a
//! stalled thread could still break either, so both are kept again here.

use std::{sync::Arc, time::Duration};

use super::{
    OpenError, Ports,
    cutoff::Cutoff,
    link::{Bus, ChipError},
    pca9685::{COUNTS_PER_FRAME, Pca9685, Standing},
};
use crate::{
    control::{
        MAX_SERVOS, Output, Pulses,
        hand::{Hand, PULSE_LIMITS_US, Servo},
    },
    settings::config::Config,
};

/// Cutting off can clip a pulse and leaves the hand limp, so a brief outage is waited out.
const CUT_OFF_AFTER: Duration = Duration::from_millis(100);
/// With the chip out of reach, being asked to open by this share of the travel cuts off.
const LETTING_GO: f32 = 0.2;
/// I2C has no checksum, and a servo that holds still is not written again. So this often one
/// output is read back.
const AUDIT_EVERY: Duration = Duration::from_millis(40);
/// Rounding in the controller may put a pulse this far beyond an end stop.
const ROUNDING_US: f32 = 0.01;

struct Drive {
    output: u8,
    /// When its pulse starts in the frame. They differ, to spread the current.
    on_count: u16,
    open_us: f32,
    closed_us: f32,
    top_speed_us_per_s: f32,
    /// Where it has been led to, once that is known. Kept while there are no pulses.
    position_us: Option<f32>,
    /// How long it has had no pulses.
    idle_s: f32,
    /// Widths in counts.
    wanted: Option<u16>,
    written: Option<u16>,
    /// Whether the chip may hold something other than `written`.
    stale: bool,
}

impl Drive {
    fn limit_to(&mut self, servo: &Servo) {
        (self.open_us, self.closed_us) = (servo.open_us, servo.closed_us);
        self.top_speed_us_per_s = (servo.closed_us - servo.open_us).abs() / servo.travel_s;
    }

    fn end_stops_us(&self) -> (f32, f32) {
        (
            self.open_us.min(self.closed_us),
            self.open_us.max(self.closed_us),
        )
    }

    fn is_within_stops(&self, pulse_us: f32, slack_us: f32) -> bool {
        let (least_us, most_us) = self.end_stops_us();
        (least_us - slack_us..=most_us + slack_us).contains(&pulse_us)
    }

    fn follow(&mut self, target_us: Option<f32>, dt_s: f32, count_us: f32) {
        let Some(target_us) = target_us else {
            self.wanted = None;
            self.idle_s += dt_s;
            return;
        };
        if target_us.is_finite() {
            let reach_us = self.top_speed_us_per_s * (dt_s + std::mem::take(&mut self.idle_s));
            let from_us = self.position_us.unwrap_or(target_us);
            let position_us = target_us.max(from_us - reach_us).min(from_us + reach_us);
            self.position_us = Some(position_us);
            self.wanted = Some(self.counts(position_us, count_us));
        }
    }

    /// Rounds inwards at the end stops. Only a jog is outside them to begin with.
    fn counts(&self, pulse_us: f32, count_us: f32) -> u16 {
        let (least_us, most_us) = if self.is_within_stops(pulse_us, ROUNDING_US) {
            self.end_stops_us()
        } else {
            PULSE_LIMITS_US.into_inner()
        };
        let nearest = (pulse_us / count_us).round();
        nearest
            .min((most_us / count_us).floor())
            .max((least_us / count_us).ceil()) as u16
    }

    /// The pose that a width found on the chip stands for. Under a wrong prescale that is what
    /// the servo really gets; but where that is no pose, the counts are ours and were right before.
    fn pose_us(&self, counts: u16, found_count_us: f32, our_count_us: f32) -> Option<f32> {
        let [real_us, meant_us] = [found_count_us, our_count_us].map(|us| us * f32::from(counts));
        let plausible = [real_us, meant_us]
            .into_iter()
            .find(|&us| self.is_within_stops(us, our_count_us));
        plausible.or(PULSE_LIMITS_US.contains(&real_us).then_some(real_us))
    }

    fn is_asked_to_let_go(&self, target_us: Option<f32>) -> bool {
        let opening =
            |(target_us, at_us): (f32, f32)| (at_us - target_us) / (self.closed_us - self.open_us);
        self.written.is_some()
            && target_us
                .zip(self.position_us)
                .is_none_or(|both| opening(both) > LETTING_GO)
    }
}

pub struct Servos {
    chip: Pca9685,
    cutoff: Cutoff,
    bus: Arc<Bus>,
    drives: Vec<Drive>,
    count_us: f32,
    writes_per_cycle: usize,
    /// The servo whose turn it is to be written first.
    turn: usize,
    /// The servo to be read back next, and when.
    audit: (usize, Duration),
    /// When the last pulse will have ended, once every output is off.
    quiet_at: Option<Duration>,
    lost_at: Option<Duration>,
}

impl Servos {
    pub fn open(config: &Config, ports: &dyn Ports, bus: &Arc<Bus>) -> Result<Self, OpenError> {
        let chip = Pca9685::new(config, ports, bus)?;
        let count_us = chip.count_us(chip.prescale);
        // Even the last servo's longest pulse ends within its frame.
        let spacing = (COUNTS_PER_FRAME - 1 - (PULSE_LIMITS_US.end() / count_us) as u16)
            / (MAX_SERVOS as u16 - 1);
        let drives = (0..).zip(&config.servo).map(|(place, servo)| Drive {
            output: servo.output,
            on_count: place * spacing,
            open_us: 0.0,
            closed_us: 0.0,
            top_speed_us_per_s: 0.0,
            position_us: None,
            idle_s: 0.0,
            wanted: None,
            written: None,
            stale: false,
        });
        let mut servos = Self {
            chip,
            cutoff: Cutoff::open(config, ports)?,
            bus: bus.clone(),
            drives: drives.collect(),
            count_us,
            writes_per_cycle: config.servo_writes_per_cycle(),
            turn: 0,
            audit: (0, bus.clock.now() + AUDIT_EVERY),
            quiet_at: None,
            lost_at: None,
        };
        servos.limit_to(&config.hand());
        servos
            .take_over()
            .map_err(|error| Pca9685::explain(error, config))?;
        Ok(servos)
    }

    /// Goes on from whatever the chip is doing.
    fn take_over(&mut self) -> Result<(), ChipError> {
        let found = self.chip.settings()?;
        let live = found.is_awake() && !self.cutoff.is_cutting();
        let found_count_us = self.chip.count_us(found.prescale);
        for drive in self.drives.iter_mut().filter(|_| live) {
            drive.written = self.chip.width(drive.output)?;
            let pose_us = drive
                .written
                .and_then(|counts| drive.pose_us(counts, found_count_us, self.count_us));
            drive.follow(pose_us, 0.0, self.count_us);
            // An output that is fully on has no width either.
            drive.stale = pose_us.is_none();
        }
        if live && found.prescale == self.chip.prescale {
            let kept: Vec<_> = self.drives.iter().map(|drive| drive.output).collect();
            self.chip.adopt(&kept)?;
        } else {
            self.chip.start_afresh(found)?;
            self.quiet_at = Some(Duration::ZERO);
            for drive in &mut self.drives {
                (drive.written, drive.stale) = (None, false);
            }
        }
        self.write(MAX_SERVOS)
    }

    pub fn limit_to(&mut self, hand: &Hand) {
        for (drive, servo) in self.drives.iter_mut().zip(&hand.servos) {
            drive.limit_to(servo);
        }
    }

    /// What the servos are getting, as far as is known.
    pub fn pose(&self) -> Pulses {
        let mut pose = Pulses::default();
        for (pulse_us, drive) in pose.iter_mut().zip(&self.drives) {
            let counts = drive.written.filter(|_| !self.cutoff.is_cutting());
            *pulse_us = counts.map(|counts| f32::from(counts) * self.count_us);
        }
        pose
    }

    pub fn is_lost(&self) -> bool {
        self.lost_at.is_some()
    }

    /// `dt_s` is how much travel time this cycle is worth.
    pub fn drive(&mut self, output: &Output, now: Duration, dt_s: f32) {
        let standing = self.chip.tend(now);
        if standing == Standing::Recovered {
            self.drives.iter_mut().for_each(|drive| drive.stale = true);
        }
        let reached = match standing {
            Standing::Ready | Standing::Recovered => self.lead(output, now, dt_s).is_ok(),
            Standing::Busy => true,
            Standing::Lost => false,
        };
        if reached {
            self.lost_at = None;
        } else {
            self.bear_outage(output, now, dt_s);
        }
    }

    /// The pins change only between pulses, so that none is clipped.
    fn lead(&mut self, output: &Output, now: Duration, dt_s: f32) -> Result<(), ChipError> {
        let quiet = self.quiet_at.is_some_and(|quiet_at| now >= quiet_at);
        if quiet && self.cutoff.is_cutting() == output.servos_enabled {
            self.cutoff.set(!output.servos_enabled);
        }
        let live = output.servos_enabled && !self.cutoff.is_cutting();
        for (drive, target_us) in self.drives.iter_mut().zip(output.pulses_us) {
            drive.follow(target_us.filter(|_| live), dt_s, self.count_us);
        }
        self.audit(now)?;
        self.write(self.writes_per_cycle)
    }

    fn audit(&mut self, now: Duration) -> Result<(), ChipError> {
        let (place, due) = self.audit;
        if now >= due {
            self.audit = ((place + 1) % self.drives.len(), now + AUDIT_EVERY);
            let drive = &mut self.drives[place];
            drive.stale |= !self.chip.holds(drive.output, drive.written)?;
        }
        Ok(())
    }

    fn write(&mut self, most: usize) -> Result<(), ChipError> {
        let (mut left, count) = (most, self.drives.len());
        for _ in 0..count {
            let drive = &mut self.drives[self.turn];
            if drive.stale || drive.wanted != drive.written {
                let Some(fewer) = left.checked_sub(1) else {
                    break;
                };
                left = fewer;
                self.quiet_at = None;
                let pulse = drive
                    .wanted
                    .map(|counts| (drive.on_count, drive.on_count + counts));
                self.chip.set(drive.output, pulse)?;
                (drive.written, drive.stale) = (drive.wanted, false);
            }
            self.turn = (self.turn + 1) % count;
        }
        if self.quiet_at.is_none()
            && self
                .drives
                .iter()
                .all(|drive| drive.written.is_none() && !drive.stale)
        {
            self.quiet_at = Some(self.bus.clock.now() + self.chip.frame(self.chip.prescale));
        }
        Ok(())
    }

    /// The chip keeps its last pulses, which keeps hold of a cup. Cutting off is the one way left
    /// to let go.
    fn bear_outage(&mut self, output: &Output, now: Duration, dt_s: f32) {
        let lost_at = *self.lost_at.get_or_insert(now);
        let mut letting_go = !output.servos_enabled;
        for (drive, target_us) in self.drives.iter_mut().zip(output.pulses_us) {
            if let Some(counts) = drive.written {
                drive.position_us = Some(f32::from(counts) * self.count_us);
            }
            if drive.written.is_none() || self.cutoff.is_cutting() {
                drive.idle_s += dt_s;
            } else {
                drive.idle_s = 0.0;
            }
            letting_go |= drive.is_asked_to_let_go(target_us);
        }
        if letting_go && now >= lost_at + CUT_OFF_AFTER {
            self.cutoff.set(true);
        }
    }

    /// Returns whether the servos are known to get no more pulses.
    pub fn end_pulses(&mut self) -> bool {
        let stopped = self.chip.stop_all().is_ok();
        if stopped {
            self.bus.clock.pause(self.chip.frame(self.chip.prescale));
            self.quiet_at = Some(Duration::ZERO);
            self.drives
                .iter_mut()
                .for_each(|drive| drive.written = None);
        }
        self.cutoff.set(true);
        stopped || self.cutoff.is_cutting()
    }
}
