//! The exercises, and one attempt at one of them.

use anyhow::ensure;
use serde::Serialize;

use super::score::{
    COURSE_S, Hold, Moment, REACTION_S, Tracking, {self},
};
use crate::{
    cli::live::{feed::find_channel, words},
    daemon::api::{Client, ClientError, GripScore, Point, Status, grip_test::GripTest},
};

/// Rest before each exercise: to read what comes, and for the hand to arm.
const LEAD_IN_S: f64 = 4.0;
/// Firm, yet something that a person can keep up for half a minute.
const HOLD_EFFORT: f32 = 0.8;
/// A little under half, so that the half level of `levels` mode counts as holding.
const HOLDING_CLOSURE: f32 = 0.45;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Exercise {
    /// Follow a moving target for 30 s
    Follow,
    /// Hold a contraction for 10 s
    #[value(name = "hold-10")]
    Hold10,
    /// Hold one for 30 s, best done last, when tired
    #[value(name = "hold-30")]
    Hold30,
    /// Make each learnt grip on request, in patterns mode
    Grips,
}

impl Exercise {
    pub fn name(self) -> &'static str {
        ["follow", "hold-10", "hold-30", "grips"][self as usize]
    }

    pub fn suits(self, status: &Status) -> bool {
        self != Self::Grips || status.mode == "patterns"
    }
}

/// How a point of telemetry is read.
#[derive(Clone, Copy)]
pub struct Judge {
    pub channel: Option<usize>,
    /// Where the hand holds with no effort, only the detector tells whether the wearer does.
    pub by_closure: bool,
    pub contraction_opens: bool,
}

impl Judge {
    /// With no `channel`, the one that works hardest counts.
    pub fn new(client: &Client, channel: Option<&str>) -> anyhow::Result<Self> {
        let status = client.status()?;
        ensure!(
            status.calibrated,
            "practice needs a calibration; run `myoctl calibrate` first"
        );
        let one_site = ["on-off", "proportional", "levels"].contains(&status.mode.as_str());
        Ok(Self {
            channel: channel
                .map(|name| find_channel(&status, name))
                .transpose()?,
            by_closure: one_site && client.get("control.latch")? == "false",
            contraction_opens: client.get("control.contraction")? == "opens",
        })
    }

    fn moment(self, point: &Point, time_s: f64) -> Moment {
        let counts = |(place, _): &(usize, _)| self.channel.is_none_or(|chosen| chosen == *place);
        let channels = || {
            point
                .channels
                .iter()
                .enumerate()
                .filter(counts)
                .map(|(_, one)| one)
        };
        let moved = if self.contraction_opens {
            1.0 - point.closure
        } else {
            point.closure
        };
        Moment {
            time_s,
            effort: channels().map(|channel| channel.effort).fold(0.0, f32::max),
            holding: match self.by_closure {
                true => moved >= HOLDING_CLOSURE,
                false => channels().any(|channel| channel.active),
            },
        }
    }
}

#[derive(Serialize)]
#[serde(tag = "exercise", rename_all = "lowercase")]
pub enum Score {
    Follow(Tracking),
    Hold(Hold),
    Grips {
        #[serde(flatten)]
        totals: GripScore,
        completion_percent: f64,
        mean_time_s: Option<f64>,
    },
}

impl From<GripScore> for Score {
    fn from(totals: GripScore) -> Self {
        Self::Grips {
            totals,
            completion_percent: totals.completion_percent(),
            mean_time_s: totals.mean_time_s(),
        }
    }
}

impl Score {
    /// The share of the time, or of the targets, that went right.
    pub fn out_of_100(&self) -> f64 {
        let percent = match self {
            Self::Follow(tracking) => tracking.on_target_percent,
            Self::Hold(hold) => 100.0 - hold.wrong_percent,
            Self::Grips { totals, .. } => totals.completion_percent(),
        };
        percent.clamp(0.0, 100.0)
    }

    /// Adds it to the history.
    pub fn save(&self, exercise: Exercise, client: &Client) -> Result<(), ClientError> {
        match self {
            Self::Grips { totals, .. } => client.add_grip_score(totals),
            _ => client.add_practice_score(exercise.name(), self.out_of_100()),
        }
    }

    pub fn figures(&self) -> String {
        match self {
            Self::Follow(tracking) => format!(
                "on target {:.0} % of the time, error {:.0} % of full effort{}",
                tracking.on_target_percent,
                tracking.error_percent,
                tracking
                    .lag_s
                    .map_or(String::new(), |lag_s| format!(", lag {lag_s:.2} s"))
            ),
            Self::Hold(hold) => format!(
                "wrong {:.0} % of the time, longest hold {:.1} s, {}",
                hold.wrong_percent,
                hold.longest_hold_s,
                words::count(hold.drops.into(), "drop")
            ),
            Self::Grips { totals, .. } => format!("completed {}", words::grip_score(totals)),
        }
    }

    pub fn report(&self) -> String {
        match self {
            Self::Follow(_) => format!("Follow: {}", self.figures()),
            Self::Hold(hold) => format!("Hold {} s: {}", hold.asked_s, self.figures()),
            Self::Grips { .. } => format!("Grips: {}", self.figures()),
        }
    }
}

/// An exercise under way.
pub enum Drill {
    Effort(Attempt),
    Grips(GripTest),
}

impl Drill {
    pub fn new(exercise: Exercise, patterns: &[String]) -> Self {
        Attempt::new(exercise).map_or_else(|| Self::Grips(GripTest::new(patterns)), Self::Effort)
    }

    pub fn add(&mut self, point: &Point, judge: Judge) {
        match self {
            Self::Effort(attempt) => attempt.add(point, judge),
            Self::Grips(test) => test.add(point),
        }
    }

    /// `None` until it is over.
    pub fn final_score(&self) -> Option<Score> {
        match self {
            Self::Effort(attempt) => attempt.is_over().then(|| attempt.score()),
            Self::Grips(test) => test.is_over().then(|| test.score().into()),
        }
    }

    /// The label and the effort that are asked for now.
    pub fn prompt(&self) -> (String, f32) {
        let asked = match self {
            Self::Effort(attempt) => Some(("practice", attempt.target(attempt.now_s()))),
            Self::Grips(test) => test.target().map(|label| (label, 1.0)),
        };
        let (label, effort) = asked.filter(|it| it.1 > 0.0).unwrap_or(("rest", 0.0));
        (label.into(), effort)
    }

    pub fn instruction(&self) -> String {
        match self {
            Self::Effort(attempt) => attempt.instruction(),
            Self::Grips(test) => test.instruction(),
        }
    }
}

/// Timed by the samples' own clock, so that a slow terminal costs no points.
pub struct Attempt {
    /// `None` for following the target.
    hold_s: Option<f64>,
    start_s: Option<f64>,
    pub moments: Vec<Moment>,
}

impl Attempt {
    /// `None` for an exercise that is not one of effort.
    pub fn new(exercise: Exercise) -> Option<Self> {
        Some(Self {
            hold_s: match exercise {
                Exercise::Follow => None,
                Exercise::Hold10 => Some(10.0),
                Exercise::Hold30 => Some(30.0),
                Exercise::Grips => return None,
            },
            start_s: None,
            moments: Vec::new(),
        })
    }

    pub fn add(&mut self, point: &Point, judge: Judge) {
        let start_s = *self.start_s.get_or_insert(point.time_s + LEAD_IN_S);
        self.moments
            .push(judge.moment(point, point.time_s - start_s));
    }

    /// Negative during the lead-in.
    pub fn now_s(&self) -> f64 {
        self.moments
            .last()
            .map_or(-LEAD_IN_S, |moment| moment.time_s)
    }

    pub fn end_s(&self) -> f64 {
        let held_from_s =
            || Hold::start_s(&self.moments).unwrap_or(self.now_s().clamp(0.0, REACTION_S));
        self.hold_s
            .map_or(COURSE_S, |hold_s| held_from_s() + hold_s)
    }

    pub fn is_over(&self) -> bool {
        self.now_s() >= self.end_s()
    }

    pub fn is_hold(&self) -> bool {
        self.hold_s.is_some()
    }

    pub fn target(&self, time_s: f64) -> f32 {
        match self.hold_s {
            None => score::target(time_s),
            Some(_) if (0.0..self.end_s()).contains(&time_s) => HOLD_EFFORT,
            Some(_) => 0.0,
        }
    }

    pub fn instruction(&self) -> String {
        match (self.hold_s, self.now_s() < 0.0) {
            (None, true) => "Relax. Next, follow the target with your muscle.".into(),
            (None, false) => "Follow the target: keep between the two lines.".into(),
            (Some(hold_s), true) => format!("Relax. Next, hold a contraction for {hold_s} s."),
            (Some(_), false) => "Contract firmly, and hold it.".into(),
        }
    }

    /// Of as much as has been done.
    pub fn score(&self) -> Score {
        match self.hold_s {
            None => Score::Follow(Tracking::of(&self.moments)),
            Some(hold_s) => Score::Hold(Hold::of(&self.moments, hold_s)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::daemon::api::ChannelPoint;

    #[test]
    fn a_hold_is_judged_by_what_a_contraction_should_do() {
        let slack_but_closed = Point {
            closure: 1.0,
            channels: vec![ChannelPoint::default()],
            ..Point::default()
        };
        let holds = |by_closure, contraction_opens| {
            let judge = Judge {
                channel: None,
                by_closure,
                contraction_opens,
            };
            judge.moment(&slack_but_closed, 0.0).holding
        };
        assert!(holds(true, false));
        assert!(!holds(true, true), "a contraction should have opened it");
        assert!(!holds(false, false), "the latch holds it, not the wearer");
    }
}
