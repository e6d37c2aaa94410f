//! One lane that follows one muscle: `on-off`, `proportional`, `levels` and `fingers`.

use super::{Demand, Demands, Input, Situation, drive};
use crate::{
    Intent,
    safety::Trust,
    site::{Level, Reading},
    tuning::{Control, Direction, Mode},
};

/// Smaller changes of effort are tremor, and following them makes the servos buzz.
const STEADY_WITHIN: f32 = 0.03;

#[derive(Default)]
pub struct Follower {
    goal: f32,
    /// `None` at rest.
    contraction: Option<Contraction>,
    /// Where rest closes the hand, it does so only after the wearer has opened it once.
    has_contracted: bool,
    dipped_s: f32,
    /// Of the contraction that closed the hand.
    peak_effort: f32,
}

#[derive(Clone, Copy)]
struct Contraction {
    lasted_s: f32,
    began_holding: bool,
}

impl Follower {
    pub fn step(&mut self, input: Input, lane: usize, now: &Situation, demands: &mut Demands) {
        let closure = now.closures[lane];
        if input.trust == Trust::Doubted && !now.overruled[lane] {
            return;
        }
        if input.trust == Trust::Armed {
            let activity = demands.activity.get_or_insert_default();
            activity.sites[0] |= input.exerting;
            activity.effort = activity.effort.max(input.reading.effort);
        }
        if input.trust != Trust::Armed || now.overruled[lane] {
            *self = Self {
                goal: closure,
                ..Self::default()
            };
            return;
        }

        let control = &now.tuning.control;
        let amount = self.amount(&input.reading, control);
        let pulse_s = now.tuning.gestures.pulse_s;
        self.time_contraction(amount > 0.0, input.exerting, pulse_s, now.dt_s);
        let (wanted, intent) = if control.latch {
            self.latched(amount, pulse_s)
        } else if control.contraction == Direction::Opens {
            self.opening(amount, now.guard_s)
        } else {
            (Some(amount), Intent::Close)
        };
        if amount > 0.0 {
            demands.intent = intent;
        }
        if let Some(wanted) = wanted {
            self.steer(wanted, control.release_delay_s, now.dt_s);
        }
        demands.lanes[lane] = Demand::To(self.goal);

        if self.goal == 0.0 {
            self.peak_effort = 0.0;
        } else if self.contraction.is_some_and(|it| !it.began_holding) {
            self.peak_effort = self.peak_effort.max(input.reading.effort);
        }
        let force = match control.contraction {
            _ if control.latch => self.peak_effort,
            Direction::Opens => self.goal,
            Direction::Closes => 0.0,
        };
        demands.effortless_force = demands.effortless_force.max(force);
    }

    /// How much the muscle asks for, from 0 to 1.
    fn amount(&self, reading: &Reading, control: &Control) -> f32 {
        let drive = drive(reading.effort, control);
        let counts = drive > 0.0 || self.contraction.is_some();
        match (control.mode, reading.level) {
            (Mode::Levels | Mode::Fingers, Level::Half) if counts => 0.5,
            (Mode::Levels | Mode::Fingers, Level::Full) if counts => 1.0,
            (Mode::Proportional, _) if reading.active => drive,
            (Mode::OnOff, _) if reading.active && counts => 1.0,
            _ => 0.0,
        }
    }

    fn time_contraction(&mut self, contracting: bool, exerting: bool, pulse_s: f32, dt_s: f32) {
        self.has_contracted |= contracting;
        let fresh = Contraction {
            lasted_s: 0.0,
            began_holding: self.goal > STEADY_WITHIN,
        };
        self.contraction = contracting.then(|| {
            let mut contraction = self.contraction.unwrap_or(fresh);
            // Pulses that run together must not add up to one long contraction.
            let goes_on = exerting || contraction.lasted_s > pulse_s;
            contraction.lasted_s = if goes_on {
                contraction.lasted_s + dt_s
            } else {
                0.0
            };
            contraction
        });
    }

    /// One contraction closes as far as its peak; the next opens, if it is more than a pulse.
    fn latched(&self, amount: f32, pulse_s: f32) -> (Option<f32>, Intent) {
        match self.contraction {
            Some(Contraction {
                began_holding: true,
                lasted_s,
            }) => ((lasted_s > pulse_s).then_some(0.0), Intent::Open),
            _ => (Some(amount.max(self.goal)), Intent::Close),
        }
    }

    fn opening(&self, amount: f32, guard_s: f32) -> (Option<f32>, Intent) {
        let unproven =
            |contraction: Contraction| contraction.began_holding && contraction.lasted_s < guard_s;
        let wanted = match self.contraction {
            Some(contraction) if unproven(contraction) => None,
            _ => self.has_contracted.then_some(1.0 - amount),
        };
        (wanted, Intent::Open)
    }

    fn steer(&mut self, wanted: f32, release_delay_s: f32, dt_s: f32) {
        let at_an_end = wanted == 0.0 || wanted == 1.0;
        let differs = at_an_end || (wanted - self.goal).abs() > STEADY_WITHIN;
        // A slow release stays released between its steps.
        if wanted > self.goal {
            self.dipped_s = 0.0;
        } else if differs && wanted < self.goal {
            self.dipped_s += dt_s;
        } else if self.dipped_s < release_delay_s || at_an_end {
            self.dipped_s = 0.0;
        }
        if differs && (wanted > self.goal || self.dipped_s >= release_delay_s) {
            self.goal = wanted;
        }
    }
}
