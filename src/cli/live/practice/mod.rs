//! `myoctl practice`: exercises with scores, on the drawn hand. The real one stays as it is.

mod exercise;
mod score;
mod view;

use std::time::{Duration, Instant};

use anyhow::{anyhow, ensure};

use self::exercise::{Attempt, Exercise, Judge, Score};
use super::{
    feed::Feed,
    interrupt::Interrupt,
    screen::{FRAME, Scene, Screen},
    words,
};
use crate::{
    cli::output::{print_json, say},
    daemon::api::{Activity, Client},
};

/// With no sample for this long, an exercise would never end.
const LONGEST_SILENCE: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub struct Arguments {
    /// The exercises, in order
    #[arg(value_enum, default_values_t = [Exercise::Follow, Exercise::Hold10, Exercise::Hold30])]
    exercises: Vec<Exercise>,
    /// The muscle to exercise [default: whichever works hardest]
    #[arg(long, value_name = "NAME")]
    channel: Option<String>,
}

struct Lesson<'a> {
    client: &'a Client,
    judge: Judge,
    interrupt: Interrupt,
    screen: Option<Screen>,
    feed: Feed,
    scene: Scene,
    scores: Vec<Score>,
    json: bool,
}

impl Arguments {
    pub fn run(self, client: &Client, json: bool) -> anyhow::Result<()> {
        let judge = self.judge(client)?;
        let interrupt = Interrupt::catch()?;
        client.practice()?;
        let mut lesson = Lesson {
            client,
            judge,
            screen: Screen::open_unless(json, &interrupt)?,
            interrupt,
            feed: Feed::default(),
            scene: Scene::default(),
            scores: Vec::new(),
            json,
        };
        let ended = self
            .exercises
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
        ended?;
        if lesson.scores.is_empty() && !json {
            say!("No exercise was finished, so there is no score.");
        }
        Ok(client.finish()?)
    }

    fn judge(&self, client: &Client) -> anyhow::Result<Judge> {
        let status = client.status()?;
        ensure!(
            status.calibrated,
            "practice needs a calibration; run `myoctl calibrate` first"
        );
        let names: Vec<_> = status
            .channels
            .iter()
            .map(|channel| channel.name.as_str())
            .collect();
        let place = |name: &String| {
            let place = names.iter().position(|known| known == name);
            place.ok_or_else(|| {
                anyhow!(
                    "there is no channel {name:?}; this hand has {}",
                    names.join(", ")
                )
            })
        };
        let one_site = ["on-off", "proportional", "levels"].contains(&status.mode.as_str());
        Ok(Judge {
            channel: self.channel.as_ref().map(place).transpose()?,
            by_closure: one_site && client.get("control.latch")? == "false",
            contraction_opens: client.get("control.contraction")? == "opens",
        })
    }
}

impl Lesson<'_> {
    fn go_through(&mut self, exercise: Exercise) -> anyhow::Result<()> {
        let mut attempt = Attempt::new(exercise);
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
                attempt.add(point, self.judge);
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
            if attempt.is_over() {
                self.scores.push(attempt.score());
                break;
            }
            let effort = attempt.target(attempt.now_s());
            if asked.replace(effort) != Some(effort) {
                self.client.prompt(
                    if effort > 0.0 { "practice" } else { "rest" },
                    effort.into(),
                )?;
            }
            let Some(screen) = &mut self.screen else {
                if told != attempt.instruction() {
                    told = attempt.instruction();
                    words::tell(self.json, &told);
                }
                std::thread::sleep(FRAME);
                continue;
            };
            screen.draw(|frame| view::draw(frame, &self.scene, &attempt, self.scores.last()))?;
            screen.key();
        }
        Ok(())
    }
}
