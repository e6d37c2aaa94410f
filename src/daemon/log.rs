//! The log: to the journal under systemd, else to standard error, and never a flood.

use std::sync::{
    Mutex,
    atomic::{AtomicU32, Ordering::Relaxed},
};

use tracing::{Level, Metadata};
use tracing_journald::{Priority, PriorityMappings};
use tracing_subscriber::{filter::dynamic_filter_fn, fmt, prelude::*};

use super::allowance::Allowance;
use crate::{
    hardware::{Clock, MonotonicClock},
    sync::locked,
};

/// Enough for a start-up and a busy fitting, while a flapping fault cannot wear out the card.
const BURST_LINES: f64 = 60.0;
const LINES_PER_S: f64 = 0.5;
const UNRATIONED: &str = "myod::unrationed";

static ALLOWANCE: Mutex<Allowance> = Mutex::new(Allowance::new(BURST_LINES, LINES_PER_S));
static LEFT_OUT: AtomicU32 = AtomicU32::new(0);

pub fn start() {
    let journal = goes_to_the_journal()
        .then(tracing_journald::layer)
        .and_then(Result::ok)
        .map(|layer| {
            layer.with_priority_mappings(PriorityMappings {
                info: Priority::Informational,
                ..PriorityMappings::new()
            })
        });
    let stderr = journal.is_none().then(|| {
        fmt::layer()
            .with_writer(std::io::stderr)
            .with_target(false)
            .log_internal_errors(false)
    });
    let _ = tracing_subscriber::registry()
        .with(dynamic_filter_fn(|line, _| admits(line)))
        .with(journal)
        .with(stderr)
        .try_init();
}

/// Sets the line that `systemctl status` shows.
pub fn tell_systemd(status: &str) {
    let line = status.replace(char::is_control, " ");
    let _ = sd_notify::notify(&[sd_notify::NotifyState::Status(&line)]);
}

/// Says how many lines were left out, once there is room to.
pub fn report_left_out_lines() {
    if LEFT_OUT.load(Relaxed) > 0 && has_room() {
        let left_out = LEFT_OUT.swap(0, Relaxed);
        tracing::warn!(target: UNRATIONED, "{left_out} lines were left out of the log; see `myoctl history`");
    }
}

/// systemd names the stream in the environment, which a redirected child would inherit too.
fn goes_to_the_journal() -> bool {
    let stream = rustix::fs::fstat(std::io::stderr())
        .map(|found| format!("{}:{}", found.st_dev, found.st_ino));
    stream.is_ok_and(|stream| std::env::var("JOURNAL_STREAM") == Ok(stream))
}

fn admits(line: &Metadata) -> bool {
    if !line.target().starts_with("myod") || *line.level() > Level::INFO {
        return false;
    }
    let admitted = *line.level() == Level::ERROR || line.target() == UNRATIONED || has_room();
    LEFT_OUT.fetch_add(u32::from(!admitted), Relaxed);
    admitted
}

fn has_room() -> bool {
    let mut allowance = locked(&ALLOWANCE);
    allowance.spend(MonotonicClock.now().as_secs_f64())
}
