//! Following the hand once for all open pages.
//!
//! A page asks for the next frame as soon as it has the last. So nothing stale can queue up on a
//! poor link, and the asking itself shows that the page is still there.

use std::{
    collections::{HashMap, VecDeque},
    sync::{Condvar, Mutex, PoisonError},
    thread,
    time::{Duration, Instant},
};

use rustix::time::{ClockId, clock_gettime};
use serde::{Deserialize, Serialize};

use super::{
    activity::{Progress, Session},
    hand::Hand,
    keys::Role,
    recording::RecordingState,
    reply::{self, Reply},
};
use crate::{
    cli::live::screen::scale::Scale,
    daemon::api::{Client, ClientError, Point, SettingReport, Status, Telemetry, Timing},
    sync::locked,
};

struct Pace {
    /// Quicker would only see the daemon's own round twice.
    round: Duration,
    /// With no news, the signal is sent once in so many rounds. Fewer would warm the phone.
    signal_rounds: u64,
    settings: Duration,
    /// With no news, a page is still answered this often. Less costs the phone's battery.
    heartbeat: Duration,
    /// A page that has not asked for this long is gone. More would break the promise of 2 s, and
    /// less would end a calibration at each hiccup of the radio.
    lease: Duration,
    /// An older status is not shown.
    stale: Duration,
    /// The past that the scale looks at, and the part of it that a new page is sent.
    kept_s: f64,
    first_s: f64,
}

const PACE: Pace = Pace {
    round: Duration::from_millis(30),
    signal_rounds: 3,
    settings: Duration::from_millis(500),
    heartbeat: Duration::from_millis(300),
    lease: Duration::from_millis(1500),
    stale: Duration::from_millis(1000),
    kept_s: 8.0,
    first_s: 2.0,
};

#[derive(Default)]
pub struct Live {
    /// Held for a whole round, so that a session never hears a status from before it began.
    pub session: Mutex<Option<Session>>,
    board: Mutex<Board>,
    changed: Condvar,
}

/// What a page has already, and what it wants.
#[derive(Deserialize)]
pub struct FrameRequest {
    after: u64,
    /// The time of its newest point. `None` if it shows no signal.
    signal_since_s: Option<f64>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize)]
pub struct Sensitivity {
    pub gain: f32,
    pub least: f32,
    pub most: f32,
}

struct Page {
    heard: Instant,
    wants_signal: bool,
}

/// The latest of everything. No call to the daemon is made while it is locked.
#[derive(Default)]
struct Board {
    pages: HashMap<String, Page>,
    round: u64,
    /// The last round that changed more than the signal and the clocks.
    news_round: u64,
    /// The daemon's last answer, with when it first gave it.
    status: Option<(Instant, Result<Status, String>)>,
    settings: Vec<SettingReport>,
    settings_read: Option<Instant>,
    settings_round: u64,
    points: VecDeque<Point>,
    scale: Scale,
    top_v: f32,
    /// With the page that leads it, or that led the last one.
    activity: Option<(String, Progress)>,
}

#[derive(Serialize)]
struct Frame<'a> {
    round: u64,
    clock_ms: i64,
    role: Role,
    /// `None` while the daemon does not answer, and then `trouble` says why.
    status: Option<&'a Status>,
    trouble: Option<&'a str>,
    sensitivity: Sensitivity,
    /// Changes when any setting does.
    settings_round: u64,
    points: Vec<&'a Point>,
    top_v: f32,
    activity: Option<&'a Progress>,
    recording: Option<RecordingState>,
}

/// Unlike the date, this never leaps.
pub fn clock_ms() -> i64 {
    let now = clock_gettime(ClockId::Boottime);
    now.tv_sec * 1000 + now.tv_nsec / 1_000_000
}

impl Sensitivity {
    pub fn of(settings: &[SettingReport]) -> Self {
        let number = |key: &str| {
            let setting = settings.iter().find(|setting| setting.key == key);
            setting.and_then(|it| it.value.parse().ok()).unwrap_or(1.0)
        };
        Self {
            gain: number("control.gain"),
            least: number("sensitivity.least"),
            most: number("sensitivity.most"),
        }
    }
}

impl Live {
    /// Waits for something new, but never longer than a heartbeat.
    pub fn next_frame(
        &self,
        page: &str,
        role: Role,
        request: &FrameRequest,
        recording: Option<RecordingState>,
    ) -> Reply {
        let wants_signal = request.signal_since_s.is_some();
        self.renew(page, wants_signal);
        let is_old = |board: &mut Board| {
            let has_news = !(board.news_round..=board.round).contains(&request.after);
            let has_signal =
                wants_signal && board.round.saturating_sub(request.after) >= PACE.signal_rounds;
            board.fresh_status().is_none() || !(has_news || has_signal)
        };
        let waited = (self.changed).wait_timeout_while(locked(&self.board), PACE.heartbeat, is_old);
        let (board, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let (status, trouble) = match board.fresh_status() {
            Some(Ok(status)) => (Some(status), None),
            Some(Err(why)) => (None, Some(why.as_str())),
            None => (None, Some("myod does not answer")),
        };
        reply::json(&Frame {
            round: board.round,
            clock_ms: clock_ms(),
            role,
            status,
            trouble,
            sensitivity: Sensitivity::of(&board.settings),
            settings_round: board.settings_round,
            points: (request.signal_since_s)
                .map_or(Vec::new(), |since_s| board.points_since(since_s)),
            top_v: board.top_v,
            activity: (board.activity.as_ref())
                .and_then(|(owner, progress)| (owner == page).then_some(progress)),
            recording,
        })
    }

    pub fn renew(&self, page: &str, wants_signal: bool) {
        let (heard, mut board) = (Instant::now(), locked(&self.board));
        if board
            .pages
            .insert(
                page.into(),
                Page {
                    heard,
                    wants_signal,
                },
            )
            .is_none()
        {
            self.changed.notify_all();
        }
    }

    /// A request may have changed one.
    pub fn reread_settings(&self) {
        locked(&self.board).settings_read = None;
    }

    /// Rests while no page is open.
    pub fn follow(&self, hand: &Hand) -> ! {
        let mut cursor = 0;
        loop {
            let began = Instant::now();
            self.run_round(hand, &mut cursor);
            thread::sleep(PACE.round.saturating_sub(began.elapsed()));
            let has_session = locked(&self.session).is_some();
            let is_unwatched = |board: &mut Board| !has_session && board.pages.is_empty();
            drop(self.changed.wait_while(locked(&self.board), is_unwatched));
        }
    }

    fn run_round(&self, hand: &Hand, cursor: &mut u64) {
        let mut session = locked(&self.session);
        let mut board = locked(&self.board);
        board
            .pages
            .retain(|_, page| page.heard.elapsed() < PACE.lease);
        let wants_signal = session.is_some() || board.pages.values().any(|page| page.wants_signal);
        let wants_settings = board
            .settings_read
            .is_none_or(|read| read.elapsed() >= PACE.settings);
        if wants_settings {
            board.settings_read = Some(Instant::now());
        }
        let left = session
            .as_mut()
            .filter(|it| !board.pages.contains_key(&it.page));
        drop(board);
        if let Some(session) = left {
            session.end("the link to the page was lost");
        }

        let ask = |client: &Client| -> Result<_, ClientError> {
            let settings = wants_settings.then(|| client.settings()).transpose()?;
            let telemetry = wants_signal
                .then(|| client.telemetry(*cursor))
                .transpose()?;
            Ok((settings, telemetry.unwrap_or_default(), client.status()?))
        };
        let (settings, telemetry, status) = match hand.ask(ask) {
            Ok((settings, telemetry, status)) => (settings, telemetry, Ok(status)),
            Err(why) => (None, Telemetry::default(), Err(why.to_string())),
        };
        let is_unbroken = *cursor != 0;
        *cursor = telemetry.cursor;
        let activity = session.as_mut().map(|session| {
            // The first telemetry holds the past, which is no part of an exercise.
            let past = Telemetry::default();
            session.hear(
                status.as_ref(),
                if is_unbroken { &telemetry } else { &past },
            );
            (session.page.clone(), session.progress())
        });
        session.take_if(|session| session.is_over());

        let mut board = locked(&self.board);
        board.round += 1;
        if let Some(settings) = settings.filter(|settings| *settings != board.settings) {
            (board.settings, board.settings_round) = (settings, board.round);
        }
        // A daemon that is stuck on its disk goes on giving its last status.
        let renewed = match &board.status {
            Some((renewed, old)) if old.is_ok() && *old == status => *renewed,
            _ => Instant::now(),
        };
        let before = board.status.take().map(|(_, status)| status.map(gist));
        if activity.is_some()
            || board.settings_round == board.round
            || before != Some(status.clone().map(gist))
        {
            board.news_round = board.round;
        }
        if !is_unbroken {
            board.points.clear();
        }
        if let Ok(status) = &status {
            board.add_points(telemetry.points, status);
        }
        board.status = Some((renewed, status));
        board.activity = activity.or(board.activity.take());
        self.changed.notify_all();
    }
}

impl Board {
    fn fresh_status(&self) -> Option<&Result<Status, String>> {
        let (renewed, status) = self.status.as_ref()?;
        (renewed.elapsed() < PACE.stale).then_some(status)
    }

    fn add_points(&mut self, points: Vec<Point>, status: &Status) {
        for point in points {
            let kept_s = point.time_s - PACE.kept_s..point.time_s;
            while self
                .points
                .pop_front_if(|old| !kept_s.contains(&old.time_s))
                .is_some()
            {}
            self.scale.hear(&point);
            self.points.push_back(point);
        }
        let mut channels = status.channels.clone();
        // Bounds from another place or another day say nothing of what is being measured.
        if status.state == myod_core::State::Calibrating {
            channels
                .iter_mut()
                .for_each(|channel| channel.bounds = None);
        }
        self.top_v = self.scale.top_v(&channels, &self.points);
    }

    /// A time that has not come yet is an earlier daemon's.
    fn points_since(&self, since_s: f64) -> Vec<&Point> {
        let newest_s = self.points.back().map_or(0.0, |point| point.time_s);
        let is_new = |point: &&Point| point.time_s > since_s || since_s > newest_s;
        let recent = self
            .points
            .iter()
            .filter(|point| point.time_s > newest_s - PACE.first_s);
        recent.filter(is_new).collect()
    }
}

/// Without what changes all the time and can wait for a heartbeat.
fn gist(mut status: Status) -> Status {
    status.servos.iter_mut().for_each(|servo| servo.heat = 0.0);
    Status {
        uptime_s: 0.0,
        timing: Timing::default(),
        next_recalibration_s: None,
        simulation: None,
        strain: 0.0,
        battery_v: None,
        battery_level: None,
        socket_c: None,
        servo_c: None,
        fingertip_c: None,
        ..status
    }
}
