//! The practice targets, and how well they were met.

use std::f64::consts::PI;

use serde::Serialize;

/// How far effort may be from the target and still count. Tighter, and the noise of a steady
/// muscle alone would cost points.
pub const TOLERANCE: f32 = 0.15;
/// A person's reaction and the sensor's lag fit in this.
const LONGEST_LAG_S: f64 = 1.0;
/// A hold is timed from the contraction, if that comes this soon after the prompt.
pub const REACTION_S: f64 = 2.0;

/// `(seconds, effort)`: plateaus, slow ramps and quick ones, and rests against fatigue. It stays
/// under full effort, which nobody can steer finely.
const COURSE: [(f64, f32); 15] = [
    (0.0, 0.0),
    (1.0, 0.0),
    (3.0, 0.4),
    (6.0, 0.4),
    (7.5, 0.0),
    (9.0, 0.0),
    (13.0, 0.8),
    (15.0, 0.8),
    (17.0, 0.3),
    (19.0, 0.3),
    (20.5, 0.0),
    (22.0, 0.0),
    (24.0, 0.6),
    (27.0, 0.6),
    (30.0, 0.0),
];
pub const COURSE_S: f64 = COURSE[COURSE.len() - 1].0;

/// The effort to show `time_s` into the course.
pub fn target(time_s: f64) -> f32 {
    COURSE
        .array_windows()
        .find(|[from, to]| (from.0..to.0).contains(&time_s))
        .map_or(0.0, |[from, to]| {
            let eased = (1.0 - (PI * (time_s - from.0) / (to.0 - from.0)).cos()) / 2.0;
            from.1 + (to.1 - from.1) * eased as f32
        })
}

/// What the wearer did at one moment, timed from the prompt.
#[derive(Clone, Copy)]
pub struct Moment {
    pub time_s: f64,
    pub effort: f32,
    /// Whether the hand is doing what a contraction asks of it.
    pub holding: bool,
}

/// Each moment with the time that it stands for, so that uneven telemetry weighs fairly.
fn spans(moments: &[Moment], from_s: f64, to_s: f64) -> impl Iterator<Item = (Moment, f64)> {
    moments
        .array_windows()
        .map(move |[now, next]| (*now, next.time_s.min(to_s) - now.time_s.max(from_s)))
        .filter(|(_, span_s)| *span_s > 0.0)
}

#[derive(Debug, Serialize)]
pub struct Tracking {
    pub on_target_percent: f64,
    /// Root mean square, in percent of full effort.
    pub error_percent: f64,
    /// The delay at which effort fits the target best; `None` if none fits.
    pub lag_s: Option<f64>,
}

impl Tracking {
    pub fn of(moments: &[Moment]) -> Self {
        let mean = |value: &dyn Fn(Moment) -> f64| {
            let (sum, total_s) = spans(moments, 0.0, COURSE_S)
                .fold((0.0, 0.0), |(sum, total_s), (moment, span_s)| {
                    (sum + value(moment) * span_s, total_s + span_s)
                });
            sum / total_s.max(f64::MIN_POSITIVE)
        };
        let miss = |moment: Moment, lag_s: f64| moment.effort - target(moment.time_s - lag_s);
        let error = |lag_s| mean(&|moment| f64::from(miss(moment, lag_s).powi(2))).sqrt();
        let best = (0..=50)
            .map(|step| LONGEST_LAG_S * f64::from(step) / 50.0)
            .map(|lag_s| (lag_s, error(lag_s)))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        Self {
            on_target_percent: 100.0 * mean(&|now| (miss(now, 0.0).abs() <= TOLERANCE).into()),
            error_percent: 100.0 * error(0.0),
            lag_s: best.and_then(|(lag_s, error)| (error < TOLERANCE.into()).then_some(lag_s)),
        }
    }
}

#[derive(Debug, Serialize)]
pub struct Hold {
    pub asked_s: f64,
    /// The share of the time in which the hand was in the wrong state.
    pub wrong_percent: f64,
    pub longest_hold_s: f64,
    /// How often the hand let go.
    pub drops: u32,
}

impl Hold {
    /// When the clock starts, once that is known.
    pub fn start_s(moments: &[Moment]) -> Option<f64> {
        let first = moments
            .iter()
            .find(|now| now.time_s >= 0.0 && (now.holding || now.time_s >= REACTION_S))?;
        Some(first.time_s)
    }

    /// Scores as much of the hold as `moments` cover.
    pub fn of(moments: &[Moment], asked_s: f64) -> Self {
        let start_s = Self::start_s(moments).unwrap_or(REACTION_S);
        let (mut wrong_s, mut total_s, mut run_s) = (0.0, 0.0, 0.0);
        let (mut longest_hold_s, mut drops) = (0.0_f64, 0);
        for (moment, span_s) in spans(moments, start_s, start_s + asked_s) {
            total_s += span_s;
            if moment.holding {
                run_s += span_s;
                longest_hold_s = longest_hold_s.max(run_s);
            } else {
                wrong_s += span_s;
                drops += u32::from(run_s > 0.0);
                run_s = 0.0;
            }
        }
        Self {
            asked_s,
            wrong_percent: 100.0 * wrong_s / total_s.max(f64::MIN_POSITIVE),
            longest_hold_s,
            drops,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wearer(effort: impl Fn(f64) -> f32) -> Vec<Moment> {
        let moment = |time_s| Moment {
            time_s,
            effort: effort(time_s),
            holding: effort(time_s) > 0.5,
        };
        (0..1700).map(|n| moment(f64::from(n) / 50.0)).collect()
    }

    #[test]
    fn a_late_wearer_is_told_by_how_much() {
        let exact = Tracking::of(&wearer(target));
        assert!(exact.on_target_percent > 99.9 && exact.error_percent < 1e-3);
        let late = Tracking::of(&wearer(|time_s| target(time_s - 0.6)));
        assert!((late.lag_s.unwrap() - 0.6).abs() < 0.011);
        assert!(late.on_target_percent < 90.0);
    }

    #[test]
    fn a_wearer_who_does_nothing_scores_badly_and_has_no_lag() {
        let idle = Tracking::of(&wearer(|_| 0.0));
        assert!(idle.on_target_percent < 35.0 && idle.lag_s.is_none());
        let hold = Hold::of(&wearer(|_| 0.0), 10.0);
        assert!(hold.wrong_percent > 99.9 && hold.longest_hold_s == 0.0);
    }

    #[test]
    fn a_hold_is_timed_from_the_contraction_and_split_by_a_drop() {
        let dips = |time_s| f32::from(time_s >= 0.5 && !(3.5..4.5).contains(&time_s));
        let hold = Hold::of(&wearer(dips), 10.0);
        assert!((hold.wrong_percent - 10.0).abs() < 1e-6);
        assert!((hold.longest_hold_s - 6.0).abs() < 1e-6);
        assert_eq!(hold.drops, 1);
    }
}
