//! A jog, site search, calibration or exercise that a page leads. It has a bus connection of its
//! own, so the daemon ends it even if this server dies.

mod game;

use serde::{Deserialize, Serialize};

use self::game::{Game, GameView};
use super::{
    hand::Hand,
    keys::Role,
    live::clock_ms,
    reply::{Answer, Problem},
};
use crate::{
    cli::live::feed::find_channel,
    daemon::api::{
        Activity, CalibrationOutcome, Client, Status, Telemetry,
        site_search::{SiteScore, SiteSearch, Task as SiteTask},
    },
};

const ENDED_ELSEWHERE: &str = "it was ended by a stop, the button or another screen";

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Request {
    /// The calibration in use, again.
    Recalibration {},
    TouchUp {},
    Practice {
        exercise: String,
    },
    Calibration {
        mode: String,
        grips: Vec<String>,
        add: bool,
    },
    Jog {
        servo: String,
    },
    SiteSearch {
        channel: Option<String>,
        opposite: bool,
    },
}

pub struct Session {
    pub page: String,
    /// Tells it from the same page's earlier ones, even across a restart of the server.
    pub id: i64,
    client: Client,
    task: Task,
    /// The last prompt for the synthetic wearer.
    asked: Option<(String, f32)>,
    ending: Option<Ending>,
}

enum Task {
    Jog {
        servo: String,
    },
    Calibration {
        id: u32,
        outcome: Option<CalibrationOutcome>,
    },
    SiteSearch(SiteSearch),
    Practice(Game),
}

#[derive(Clone, Serialize)]
#[serde(tag = "how", content = "why", rename_all = "lowercase")]
enum Ending {
    Finished,
    Broken(String),
}

/// What the page shows of a session.
#[derive(Serialize)]
pub struct Progress {
    id: i64,
    #[serde(flatten)]
    view: View,
    ending: Option<Ending>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum View {
    Jog {
        servo: String,
    },
    Calibration {
        outcome: Option<CalibrationOutcome>,
    },
    SiteSearch {
        prompt: Option<Prompt>,
        scores: Vec<SiteScore>,
        best: Option<SiteScore>,
    },
    Practice(GameView),
}

#[derive(Serialize)]
struct Prompt {
    words: &'static str,
    is_rest: bool,
    step_s: f64,
    left_s: f64,
}

impl Request {
    pub fn needs(&self) -> Role {
        match self {
            Self::Recalibration {} | Self::TouchUp {} | Self::Practice { .. } => Role::Wearer,
            _ => Role::Fitter,
        }
    }
}

impl Session {
    pub fn begin(hand: &Hand, page: &str, request: Request) -> Answer<Self> {
        let client = hand.connect()?;
        let status = client.status()?;
        let calibration = |id| Task::Calibration { id, outcome: None };
        let task = match request {
            Request::Recalibration {} => calibration(client.calibrate("", &[], false)?),
            Request::TouchUp {} => calibration(client.touch_up()?),
            Request::Calibration { mode, grips, add } => {
                calibration(client.calibrate(&mode, &grips, add)?)
            }
            Request::Practice { exercise } => {
                let game = Game::new(&client, &status, &exercise)?;
                client.practice()?;
                Task::Practice(game)
            }
            Request::Jog { servo } => {
                let known = status.servos.iter().find(|known| known.name == servo);
                let now_us = known.map_or(0.0, |it| {
                    (it.pulse_us).unwrap_or(it.open_us + it.bend * (it.closed_us - it.open_us))
                });
                client.jog(&servo, now_us.into())?;
                Task::Jog { servo }
            }
            Request::SiteSearch { channel, opposite } => {
                let chosen = channel
                    .map(|name| find_channel(&status, &name))
                    .transpose()?;
                client.find_site()?;
                Task::SiteSearch(SiteSearch::on(&status, chosen, opposite))
            }
        };
        Ok(Self {
            page: page.into(),
            id: clock_ms(),
            client,
            task,
            asked: None,
            ending: None,
        })
    }

    /// Never begins a jog, so that a step that arrives after a stop moves nothing.
    pub fn jog(&self, pulse_us: f64) -> Answer<()> {
        match &self.task {
            Task::Jog { servo } if self.client.status()?.activity == Some(Activity::Jog) => {
                Ok(self.client.jog(servo, pulse_us)?)
            }
            _ => Err(Problem::conflict(
                "no servo is being jogged; choose one first",
            )),
        }
    }

    pub fn try_place(&mut self) -> Answer<()> {
        let Task::SiteSearch(search) = &mut self.task else {
            return Err(Problem::conflict(
                "no site is being searched for; begin a search first",
            ));
        };
        search.begin_place();
        Ok(())
    }

    pub fn hear(&mut self, status: Result<&Status, &String>, telemetry: &Telemetry) {
        // The daemon has the last word: a calibration that ended meanwhile is in force.
        if let (Task::Calibration { id, outcome }, Ok(status)) = (&mut self.task, status) {
            let progress = status.calibration.as_ref().filter(|it| it.id == *id);
            *outcome = progress.and_then(|it| it.outcome.clone());
            if outcome.is_some() {
                self.finish();
            }
        }
        if !self.is_over()
            && let Err(why) = status
                .map_err(Problem::conflict)
                .and_then(|it| self.lead(it, telemetry))
        {
            self.end(&why.message);
        }
    }

    pub fn finish(&mut self) {
        self.end_as(Ending::Finished);
    }

    pub fn end(&mut self, why: &str) {
        self.end_as(Ending::Broken(why.into()));
    }

    pub fn is_over(&self) -> bool {
        self.ending.is_some()
    }

    pub fn progress(&self) -> Progress {
        let view = match &self.task {
            Task::Jog { servo } => View::Jog {
                servo: servo.clone(),
            },
            Task::Calibration { outcome, .. } => View::Calibration {
                outcome: outcome.clone(),
            },
            Task::SiteSearch(search) => View::SiteSearch {
                prompt: search.prompt().map(|prompt| Prompt {
                    words: prompt.task.words(),
                    is_rest: matches!(prompt.task, SiteTask::Rest | SiteTask::Relax),
                    step_s: prompt.step_s,
                    left_s: prompt.left_s,
                }),
                scores: search.scores().into(),
                best: search.best().cloned(),
            },
            Task::Practice(game) => View::Practice(game.view()),
        };
        let ending = self.ending.clone();
        Progress {
            id: self.id,
            view,
            ending,
        }
    }

    fn lead(&mut self, status: &Status, telemetry: &Telemetry) -> Answer<()> {
        if status.activity != Some(self.task.activity()) {
            return Err(Problem::conflict(ENDED_ELSEWHERE));
        }
        let (label, effort) = match &mut self.task {
            Task::Jog { .. } | Task::Calibration { .. } => return Ok(()),
            Task::SiteSearch(search) => {
                search.hear(telemetry);
                (search.label(status), 0.0)
            }
            Task::Practice(game) => {
                if game.hear(&telemetry.points, &self.client) {
                    self.finish();
                    return Ok(());
                }
                game.drill.prompt()
            }
        };
        if self.asked.as_ref() != Some(&(label.clone(), effort)) {
            self.client.prompt(&label, effort.into())?;
            self.asked = Some((label, effort));
        }
        Ok(())
    }

    fn end_as(&mut self, ending: Ending) {
        if !self.is_over() {
            // If this fails, dropping the client ends it.
            let _ = self.client.finish();
            self.ending = Some(ending);
        }
    }
}

impl Task {
    fn activity(&self) -> Activity {
        match self {
            Self::Jog { .. } => Activity::Jog,
            Self::Calibration { .. } => Activity::Calibration,
            Self::SiteSearch(_) => Activity::SiteSearch,
            Self::Practice(_) => Activity::Practice,
        }
    }
}
