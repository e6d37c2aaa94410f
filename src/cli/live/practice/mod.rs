//! `myoctl practice`: exercises with scores, on the drawn hand. The real one stays as it is.

pub mod exercise;
pub mod score;
mod view;

use std::time::Instant;

use anyhow::ensure;
use clap::ValueEnum;

use self::exercise::{Drill, Exercise, Judge, Score};
use super::{
    feed::{Feed, LONGEST_SILENCE},
    interrupt::Interrupt,
    screen::{FRAME, Scene, Screen},
    words,
};
use crate::{
    cli::output::{print_json, say, warn},
    daemon::api::{Activity, Client, ClientError},
};

#[derive(clap::Args)]
pub struct Arguments {
    /// The exercises, in order [default: all that the mode allows]
    #[arg(value_enum)]
    exercises: Vec<Exercise>,
    /// The muscle to exercise [default: whichever works hardest]
    #[arg(long, value_name = "NAME")]
    channel: Option<String>,
}

struct Lesson<'a> {
    client: &'a Client,
    judge: Judge,
    patterns: Vec<String>,
    interrupt: Interrupt,
    screen: Option<Screen>,
    feed: Feed,
    scene: Scene,
    scores: Vec<Score>,
    /// Why a score is not in the history.
    unsaved: Option<ClientError>,
    json: bool,
}

impl Arguments {
    pub fn run(self, client: &Client, json: bool) -> anyhow::Result<()> {
        let judge = Judge::new(client, self.channel.as_deref())?;
        let (status, mut exercises) = (client.status()?, self.exercises);
        ensure!(
            exercises.iter().all(|it| it.suits(&status)),
            "the grips exercise is for patterns mode; run `myoctl calibrate --mode patterns` first"
        );
        if exercises.is_empty() {
            exercises.extend(
                Exercise::value_variants()
                    .iter()
                    .filter(|it| it.suits(&status)),
            );
        }
        let interrupt = Interrupt::catch()?;
        client.practice()?;
        let mut lesson = Lesson {
            client,
            judge,
            patterns: status.patterns,
            screen: Screen::open_unless(json, &interrupt)?,
            interrupt,
            feed: Feed::default(),
            scene: Scene::default(),
            scores: Vec::new(),
            unsaved: None,
            json,
        };
        let ended = exercises
            .iter()
            .try_for_each(|&exercise| lesson.go_through(exercise));
        lesson.screen = None;
        // Scores that were earned are shown whatever went wrong after them.
        match json {
            true => print_json(&lesson.scores)?,
            false => lesson
                .scores
                .iter()
                .for_each(|score| say!("{}", score.report())),
        }
        if let Some(why) = lesson.unsaved {
            warn(format_args!("not every score is in the history: {why}"));
        }
        ended?;
        if lesson.scores.is_empty() && !json {
            say!("No exercise was finished, so there is no score.");
        }
        Ok(client.finish()?)
    }
}

impl Lesson<'_> {
    fn go_through(&mut self, exercise: Exercise) -> anyhow::Result<()> {
        let mut drill = Drill::new(exercise, &self.patterns);
        let (mut told, mut asked) = (String::new(), None);
        let mut heard = Instant::now();
        while !self.interrupt.happened() {
            let update = self.feed.poll(self.client)?;
            // The first update holds the past, which is no part of the exercise.
            let past = if self.scene.now().is_none() {
                update.points.len().saturating_sub(1)
            } else {
                0
            };
            for point in &update.points[past..] {
                drill.add(point, self.judge);
                heard = Instant::now();
            }
            self.scene.absorb(update);
            ensure!(
                heard.elapsed() < LONGEST_SILENCE,
                "myod sends no signal; see `myoctl status`"
            );
            ensure!(
                self.scene.status.activity == Some(Activity::Practice),
                "practice was ended from elsewhere; see `myoctl status`"
            );
            if let Some(score) = drill.final_score() {
                if let Err(why) = score.save(exercise, self.client) {
                    self.unsaved = Some(why);
                }
                self.scores.push(score);
                break;
            }
            let prompt = drill.prompt();
            if asked.as_ref() != Some(&prompt) {
                self.client.prompt(&prompt.0, prompt.1.into())?;
                asked = Some(prompt);
            }
            let Some(screen) = &mut self.screen else {
                if told != drill.instruction() {
                    told = drill.instruction();
                    words::tell(self.json, &told);
                }
                std::thread::sleep(FRAME);
                continue;
            };
            screen.draw(|frame| view::draw(frame, &self.scene, &drill, self.scores.last()))?;
            screen.key();
        }
        Ok(())
    }
}
