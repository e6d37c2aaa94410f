//! Finding a site: a client's prompts for each place that an electrode is tried in, and its score.
//!
//! It hears telemetry's samples through sites of its own, so no old calibration colours it. The
//! score is the margin by which the contraction stands above all else that the place picks up:
//!
//! ```text
//! margin = signal / sqrt(noise² + leak² + floor²)
//! ```
//!
//! `signal` is the amplitude above rest in the contraction, and `leak` the same while the opposite
//! muscle works. `noise` is what rest itself gives: the peaks of its wobble, and a raw sensor's RMS.
//! An envelope's resting level is left out, as it cannot be told from an offset. Gain cancels out.

use myod_core::{
    Explanation, Fault, SignalFault,
    site::{Quality, SensorModel, Site},
    statistics::{mean, median},
    tuning::Tuning,
};
use serde::Serialize;

use super::{ChannelStatus, Status, Telemetry};

struct Scoring {
    /// Rest's peaks lie this many times its RMS wobble above it, and a threshold must clear them.
    noise_peaks: f32,
    /// Sensors that we know by name give volts, and some rest at exactly zero. Without this, the
    /// faintest trace on one would score as a strong contraction does.
    named_sensor_floor_v: f32,
    /// The margin that scores 100. Less, and good places could not be told apart.
    best_margin_db: f32,
    /// The margins from which a place is good, and fair. Under 10 dB, the opposite muscle or rest
    /// gives a third of the contraction.
    good_margin_db: f32,
    fair_margin_db: f32,
    /// A channel that is faulty for more of the time scores nothing. Less would punish a knock.
    most_faulty: f32,
    /// The start of each step that is not heard: a person's reaction, and the sensor's lag.
    reaction_s: f64,
}

const SCORING: Scoring = Scoring {
    noise_peaks: 3.0,
    named_sensor_floor_v: 0.01,
    best_margin_db: 40.0,
    good_margin_db: 20.0,
    fair_margin_db: 10.0,
    most_faulty: 0.2,
    reaction_s: 1.0,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Rest,
    Contract,
    Opposite,
    /// Between contractions, and not heard: muscles take a while to fall silent.
    Relax,
}

/// Each task with its seconds.
const ROUTINE: [(Task, f64); 6] = [
    (Task::Rest, 3.0),
    (Task::Contract, 2.5),
    (Task::Relax, 1.5),
    (Task::Contract, 2.5),
    (Task::Relax, 1.5),
    (Task::Opposite, 2.5),
];

/// What the wearer is asked for just now.
pub struct SitePrompt {
    pub task: Task,
    pub step_s: f64,
    pub left_s: f64,
}

/// One channel in one place.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SiteScore {
    /// Counted from 1.
    pub place: u32,
    pub channel: String,
    /// From 0 to 100.
    pub score: f32,
    /// `good`, `fair` or `poor`.
    pub verdict: &'static str,
    pub signal_v: f32,
    pub noise_v: f32,
    /// The leak as a share of the signal. `None` with no signal, or no opposite muscle.
    pub crosstalk: Option<f32>,
    pub fault: Option<Explanation>,
    /// It goes on ranking where the score has reached 0 or 100.
    #[serde(skip)]
    margin: f32,
}

pub struct SiteSearch {
    listeners: Vec<Listener>,
    routine: &'static [(Task, f64)],
    /// The time spent on the place under way.
    spent_s: Option<f64>,
    last_sample_s: Option<f64>,
    scores: Vec<SiteScore>,
}

struct Listener {
    name: String,
    /// Its place among telemetry's channels.
    column: usize,
    site: Site,
    model: SensorModel,
    heard: Heard,
}

/// Of the place under way.
#[derive(Default)]
struct Heard {
    /// For each step of the routine.
    amplitudes_v: [Vec<f32>; ROUTINE.len()],
    faults: Vec<SignalFault>,
    last_v: Option<f32>,
    /// The least difference between two samples in a row, which is the ADC's step.
    finest_step_v: Option<f32>,
}

impl Task {
    pub fn words(self) -> &'static str {
        match self {
            Self::Rest => "Relax completely",
            Self::Contract => "Contract the muscle firmly, and hold it",
            Self::Opposite => "Contract the opposite muscle alone, firmly",
            Self::Relax => "Relax",
        }
    }
}

impl SiteSearch {
    /// Scores `channels`, each given with its place in the status. A wearer with one muscle only
    /// is not asked for the opposite.
    pub fn new<'a>(
        channels: impl IntoIterator<Item = (usize, &'a ChannelStatus)>,
        rate_hz: f64,
        asks_for_opposite: bool,
    ) -> Self {
        let listener = |(column, channel): (usize, &ChannelStatus)| Listener {
            name: channel.name.clone(),
            column,
            site: Site::new(&channel.sensor, None, rate_hz, &Tuning::default()),
            model: channel.sensor.model,
            heard: Heard::default(),
        };
        Self {
            listeners: channels.into_iter().map(listener).collect(),
            routine: &ROUTINE[..ROUTINE.len() - if asks_for_opposite { 0 } else { 2 }],
            spent_s: None,
            last_sample_s: None,
            scores: Vec::new(),
        }
    }

    /// Of a running hand's `chosen` channel, or of them all.
    pub fn on(status: &Status, chosen: Option<usize>, asks_for_opposite: bool) -> Self {
        let channels = status.channels.iter().enumerate();
        let channels = channels.filter(|(place, _)| chosen.is_none_or(|chosen| chosen == *place));
        Self::new(channels, status.timing.rate_hz, asks_for_opposite)
    }

    /// Once the electrode is still. A place that was under way is dropped.
    pub fn begin_place(&mut self) {
        self.spent_s = Some(0.0);
        (self.listeners.iter_mut()).for_each(|it| it.heard = Heard::default());
    }

    /// `None` between places.
    pub fn prompt(&self) -> Option<SitePrompt> {
        let (step, into_s) = self.step()?;
        let (task, step_s) = self.routine[step];
        Some(SitePrompt {
            task,
            step_s,
            left_s: step_s - into_s,
        })
    }

    /// The prompt as the synthetic wearer takes it, who works the first scored channel's muscle.
    pub fn label(&self, status: &Status) -> String {
        let count = status.channels.len();
        let own = self.listeners.first().map_or(0, |listener| listener.column);
        let muscle = match self.prompt().map(|prompt| prompt.task) {
            Some(Task::Contract) => status.channels.get(own),
            Some(Task::Opposite) if count > 1 => status.channels.get((own + count / 2) % count),
            _ => None,
        };
        muscle.map_or("rest".into(), |muscle| format!("{}:full", muscle.name))
    }

    /// Takes all telemetry, between places too. The prompts go by its clock.
    pub fn hear(&mut self, telemetry: &Telemetry) {
        for (row, &time_s) in telemetry.times_s.iter().enumerate() {
            let last_s = self.last_sample_s.replace(time_s).unwrap_or(time_s);
            let dt_s = (time_s - last_s).max(0.0);
            let step = self
                .step()
                .filter(|&(_, into_s)| into_s >= SCORING.reaction_s);
            for listener in &mut self.listeners {
                let column = telemetry.volts.get(listener.column);
                let volts = column.and_then(|column| *column.get(row)?);
                listener.hear(volts, dt_s as f32, step.map(|(step, _)| step));
            }
            // No prompt was shown in a gap, so a gap must not use up a step.
            self.spent_s = self
                .spent_s
                .map(|spent_s| spent_s + dt_s.min(SCORING.reaction_s / 10.0));
            if self.spent_s.is_some() && self.step().is_none() {
                self.spent_s = None;
                let place = self.places() + 1;
                let scores = self
                    .listeners
                    .iter()
                    .map(|it| it.score(place, self.routine));
                self.scores.extend(scores);
            }
        }
    }

    /// How many are done.
    pub fn places(&self) -> u32 {
        self.scores.last().map_or(0, |score| score.place)
    }

    /// Place by place, and channel by channel.
    pub fn scores(&self) -> &[SiteScore] {
        &self.scores
    }

    /// `None` until some place has scored above nothing.
    pub fn best(&self) -> Option<&SiteScore> {
        let scored = self.scores.iter().filter(|it| it.score > 0.0);
        scored.max_by(|a, b| a.margin.total_cmp(&b.margin))
    }

    /// The step under way, and the time spent in it.
    fn step(&self) -> Option<(usize, f64)> {
        let mut into_s = self.spent_s?;
        for (step, (_, step_s)) in self.routine.iter().enumerate() {
            if into_s < *step_s {
                return Some((step, into_s));
            }
            into_s -= step_s;
        }
        None
    }
}

impl Listener {
    fn hear(&mut self, volts: Option<f32>, dt_s: f32, step: Option<usize>) {
        let reading = self.site.step(volts.unwrap_or(f32::NAN), dt_s, false);
        let (Some(step), heard) = (step, &mut self.heard) else {
            return;
        };
        heard.amplitudes_v[step].push(reading.amplitude_v);
        if let Quality::Faulty { kind, .. } = reading.quality {
            heard.faults.push(kind);
        }
        let pair = std::mem::replace(&mut heard.last_v, volts).zip(volts);
        let step_v = pair
            .map(|(a, b)| (a - b).abs())
            .filter(|step_v| *step_v > 0.0);
        heard.finest_step_v = heard
            .finest_step_v
            .into_iter()
            .chain(step_v)
            .reduce(f32::min);
    }

    fn score(&self, place: u32, routine: &[(Task, f64)]) -> SiteScore {
        let Heard {
            amplitudes_v,
            faults,
            finest_step_v,
            ..
        } = &self.heard;
        let tries = |wanted: Task| {
            let steps = routine.iter().zip(amplitudes_v);
            steps
                .filter(move |((task, _), _)| *task == wanted)
                .map(|(_, volts)| volts)
        };
        let at_rest = || tries(Task::Rest).flatten();
        let rest_v = median(at_rest());
        let above_rest_v = |task| mean(tries(task).map(|volts| median(volts) - rest_v)).max(0.0);
        let (signal_v, leak_v) = (above_rest_v(Task::Contract), above_rest_v(Task::Opposite));
        let wobble_v = mean(at_rest().map(|volts| f64::from(volts - rest_v).powi(2))).sqrt() as f32;
        let hiss_v = if self.model == SensorModel::Raw {
            rest_v
        } else {
            0.0
        };
        let noise_v = (SCORING.noise_peaks * wobble_v).hypot(hiss_v);

        let samples: usize = amplitudes_v.iter().map(Vec::len).sum();
        let is_faulty = faults.len() as f32 > SCORING.most_faulty * samples as f32;
        let fault = faults.get(faults.len() / 2).filter(|_| is_faulty);
        let floor_v = match self.model {
            SensorModel::Raw | SensorModel::Envelope => finest_step_v.unwrap_or(f32::INFINITY),
            _ => SCORING.named_sensor_floor_v,
        };
        let margin = match fault {
            Some(_) => 0.0,
            None => signal_v / noise_v.hypot(leak_v).hypot(floor_v),
        };
        let margin_db = 20.0 * margin.log10();
        let has_crosstalk = tries(Task::Opposite).next().is_some() && signal_v > noise_v;
        SiteScore {
            place,
            channel: self.name.clone(),
            score: (100.0 * margin_db / SCORING.best_margin_db)
                .clamp(0.0, 100.0)
                .floor(),
            verdict: match margin_db {
                _ if margin_db >= SCORING.good_margin_db => "good",
                _ if margin_db >= SCORING.fair_margin_db => "fair",
                _ => "poor",
            },
            signal_v,
            noise_v,
            crosstalk: has_crosstalk.then(|| leak_v / signal_v),
            fault: fault.map(|&kind| Fault::Signal { channel: 0, kind }.explain(&[&self.name])),
            margin,
        }
    }
}
