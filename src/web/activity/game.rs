//! The terminal's exercises, as the page's games need to see them. The page only draws.

use clap::ValueEnum;
use hyper::StatusCode;
use serde::Serialize;

use crate::{
    cli::live::practice::{
        exercise::{Attempt, Drill, Exercise, Judge, Score},
        score::TOLERANCE,
    },
    daemon::api::{Client, Point, Status},
    web::reply::{Answer, Problem},
};

/// The part of the course that is sent, around the present.
const COURSE_STEP_S: f64 = 0.125;
const STEPS_BEHIND: i32 = 18;
const STEPS_AHEAD: i32 = 36;

pub struct Game {
    exercise: Exercise,
    judge: Judge,
    pub drill: Drill,
    score: Option<ScoreView>,
    /// Scoring an effort goes through the whole attempt, so it is done once a second.
    scored_s: f64,
    unsaved: Option<String>,
}

#[derive(Serialize)]
pub struct GameView {
    exercise: &'static str,
    instruction: String,
    #[serde(flatten)]
    drill: DrillView,
    score: Option<ScoreView>,
    /// Why the score is not in the history.
    unsaved: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum DrillView {
    Effort {
        /// Negative during the lead-in.
        now_s: f64,
        end_s: f64,
        level: f32,
        holding: bool,
        /// Seconds and the effort to aim for.
        course: Vec<(f64, f32)>,
        tolerance: f32,
    },
    Grip {
        target: Option<String>,
        held: f32,
    },
}

#[derive(Clone, Serialize)]
struct ScoreView {
    out_of_100: f64,
    figures: String,
}

impl Game {
    pub fn new(client: &Client, status: &Status, name: &str) -> Answer<Self> {
        let known = Exercise::from_str(name, false).ok();
        let why = "this mode has no such exercise; `myoctl practice --help` lists them";
        let exercise = (known.filter(|exercise| exercise.suits(status)))
            .ok_or_else(|| Problem::new(StatusCode::NOT_FOUND, why))?;
        Ok(Self {
            exercise,
            judge: Judge::new(client, None)?,
            drill: Drill::new(exercise, &status.patterns),
            score: None,
            scored_s: 0.0,
            unsaved: None,
        })
    }

    /// Says whether it is over. The score has then gone to the history.
    pub fn hear(&mut self, points: &[Point], client: &Client) -> bool {
        (points.iter()).for_each(|point| self.drill.add(point, self.judge));
        let last = self.drill.final_score();
        if let Some(score) = &last {
            let saved = score.save(self.exercise, client);
            self.unsaved = saved.err().map(|why| why.to_string());
        }
        let is_over = last.is_some();
        if let Some(score) = last.or_else(|| self.score_so_far()) {
            self.score = Some(ScoreView {
                out_of_100: score.out_of_100(),
                figures: score.figures(),
            });
        }
        is_over
    }

    pub fn view(&self) -> GameView {
        GameView {
            exercise: self.exercise.name(),
            instruction: self.drill.instruction(),
            drill: match &self.drill {
                Drill::Effort(attempt) => effort_view(attempt),
                Drill::Grips(test) => DrillView::Grip {
                    target: test.target().map(String::from),
                    held: test.held(),
                },
            },
            score: self.score.clone(),
            unsaved: self.unsaved.clone(),
        }
    }

    fn score_so_far(&mut self) -> Option<Score> {
        match &self.drill {
            Drill::Effort(attempt) if attempt.now_s() >= self.scored_s + 1.0 => {
                self.scored_s = attempt.now_s();
                Some(attempt.score())
            }
            Drill::Grips(test) if test.score().targets > 0 => Some(test.score().into()),
            _ => None,
        }
    }
}

fn effort_view(attempt: &Attempt) -> DrillView {
    let (now_s, now) = (attempt.now_s(), attempt.moments.last());
    let time_s = |step| ((now_s / COURSE_STEP_S).floor() + f64::from(step)) * COURSE_STEP_S;
    let times_s = (-STEPS_BEHIND..=STEPS_AHEAD).map(time_s);
    DrillView::Effort {
        now_s,
        end_s: attempt.end_s(),
        level: now.map_or(0.0, |now| now.effort),
        holding: now.is_some_and(|now| now.holding),
        course: times_s
            .map(|time_s| (time_s, attempt.target(time_s)))
            .collect(),
        tolerance: TOLERANCE,
    }
}
