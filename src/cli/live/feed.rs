//! Following a running hand: its status and signal, fetched as they come.

use std::time::{Duration, Instant};

use crate::daemon::api::{Client, ClientError, Point, Status};

/// Status costs the daemon more than the signal does, and changes less.
const STATUS_EVERY: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Feed {
    cursor: u64,
    status_read: Option<Instant>,
}

pub struct Update {
    /// Always there in the first update.
    pub status: Option<Status>,
    pub points: Vec<Point>,
}

impl Feed {
    pub fn poll(&mut self, client: &Client) -> Result<Update, ClientError> {
        let mut status = None;
        if self
            .status_read
            .is_none_or(|read| read.elapsed() >= STATUS_EVERY)
        {
            status = Some(client.status()?);
            self.status_read = Some(Instant::now());
        }
        let telemetry = client.telemetry(self.cursor)?;
        self.cursor = telemetry.cursor;
        Ok(Update {
            status,
            points: telemetry.points,
        })
    }
}

/// The first status that is `done`, or the last one seen within `patience`.
pub fn status_when(
    client: &Client,
    patience: Duration,
    mut done: impl FnMut(&Status) -> bool,
) -> Result<Status, ClientError> {
    let started = Instant::now();
    loop {
        let status = client.status()?;
        if done(&status) || started.elapsed() >= patience {
            return Ok(status);
        }
        std::thread::sleep(Duration::from_millis(20));
    }
}
