//! `myoctl find-site`: a score for each place that an electrode is tried in. The hand holds still.

mod view;

use std::time::{Duration, Instant};

use anyhow::ensure;
use ratatui::crossterm::event::KeyCode;
use serde_json::json;

use super::{
    feed::{Feed, LONGEST_SILENCE, find_channel},
    interrupt::Interrupt,
    screen::{FRAME, Scene, Screen},
    words,
};
use crate::{
    cli::output::{print_json, say, table},
    daemon::api::{Activity, Client, site_search::SiteSearch},
};

const POOR: &str = "No place is better than poor: try over the belly of the muscle, along its fibres, and check the sensor with `myoctl doctor`.";

#[derive(clap::Args)]
pub struct Arguments {
    /// The channel whose electrode is being moved [default: score them all]
    #[arg(long, value_name = "NAME")]
    channel: Option<String>,
    /// Try this many places, with no key to press [default: in a terminal, one at each enter; else 1]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u32).range(1..=100))]
    places: Option<u32>,
    /// The time to move the electrode in
    #[arg(long, value_name = "SECONDS", value_parser = words::seconds, default_value_t = 10.0, requires = "places")]
    pause: f64,
    /// The wearer has no opposite muscle to contract, so crosstalk is not measured
    #[arg(long)]
    no_opposite: bool,
}

impl Arguments {
    pub fn run(self, client: &Client, json: bool) -> anyhow::Result<()> {
        let status = client.status()?;
        let chosen = (self
            .channel
            .as_deref()
            .map(|name| find_channel(&status, name)))
        .transpose()?;
        let mut search = SiteSearch::on(&status, chosen, !self.no_opposite);
        let ended = self.lead(client, &mut search, chosen.unwrap_or(0), json);
        // Scores are shown whatever went wrong after them.
        match json {
            true => print_json(&json!({"places": search.scores(), "best": search.best()}))?,
            false => report(&search),
        }
        ended?;
        Ok(client.finish()?)
    }

    fn lead(
        &self,
        client: &Client,
        search: &mut SiteSearch,
        channel: usize,
        json: bool,
    ) -> anyhow::Result<()> {
        let interrupt = Interrupt::catch()?;
        client.find_site()?;
        let mut screen = Screen::open_unless(json, &interrupt)?;
        let places = self.places.or(screen.is_none().then_some(1));
        let (mut scene, mut feed) = (Scene::default(), Feed::default());
        scene.chosen = channel;
        // When the next place begins, unless it waits for a key.
        let mut due = places.map(|_| Instant::now());
        let (mut asked, mut heard) = (None, Instant::now());
        while !interrupt.happened() {
            let (update, telemetry) = feed.poll_with_samples(client)?;
            if !telemetry.times_s.is_empty() {
                heard = Instant::now();
            }
            scene.absorb(update);
            ensure!(
                heard.elapsed() < LONGEST_SILENCE,
                "myod sends no signal; see `myoctl status`"
            );
            ensure!(
                scene.status.activity == Some(Activity::SiteSearch),
                "the search was ended by the button or from elsewhere; see `myoctl status`"
            );
            let done_before = search.places();
            search.hear(&telemetry);
            if places.is_some_and(|places| search.places() >= places) {
                break;
            } else if search.places() > done_before && places.is_some() {
                due = Some(Instant::now() + Duration::from_secs_f64(self.pause));
            } else if due.take_if(|due| Instant::now() >= *due).is_some() {
                search.begin_place();
            }

            let task = search.prompt().map(|prompt| prompt.task);
            if asked.replace(task) != Some(task) {
                client.prompt(&search.label(&scene.status), 0.0)?;
                if screen.is_none() {
                    words::tell(json, &view::instruction(search, due));
                }
            }
            let Some(screen) = &mut screen else {
                std::thread::sleep(FRAME);
                continue;
            };
            // Bounds that were fitted in another place say nothing of this one.
            (scene.status.channels.iter_mut()).for_each(|channel| channel.bounds = None);
            screen.draw(|frame| view::draw(frame, &scene, search, due))?;
            match screen.key() {
                Some(KeyCode::Tab) => scene.choose_next_channel(),
                Some(KeyCode::Enter) => due = Some(Instant::now()),
                _ => {}
            }
        }
        Ok(())
    }
}

fn report(search: &SiteSearch) {
    if search.scores().is_empty() {
        return say!("No place was finished, so there is no score.");
    }
    let rows = search
        .scores()
        .iter()
        .map(|score| view::cells(score, search));
    say!("{}", table(&view::COLUMNS, rows));
    for score in search.scores() {
        if let Some(fault) = &score.fault {
            say!(
                "{}",
                words::hanging(&format!("Place {}: ", score.place), &fault.to_string())
            );
        }
    }
    let advice = match search.best() {
        Some(best) => format!(
            "The best is place {} on {}. {}",
            best.place,
            best.channel,
            match best.verdict {
                "poor" => POOR,
                _ => "Put the electrode there, and run `myoctl calibrate`.",
            }
        ),
        None => POOR.into(),
    };
    say!("{}", words::hanging("", &advice));
}
