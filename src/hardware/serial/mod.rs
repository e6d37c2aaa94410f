//! Samples from any board or program that prints them as lines of numbers.
//!
//! ```text
//!  reader thread:  port -> lines -> survey, then timeline -> queue
//! control thread:                                            queue -> playout -> frames
//! ```

mod lines;
mod playout;
mod port;
mod receiver;
mod survey;
mod timeline;
mod trouble;

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, Weak},
    thread,
    time::{Duration, Instant},
};

use myod_core::HardwareFault;

pub use self::{port::STANDARD_INPUT, receiver::Receiver, survey::Format, trouble::Trouble};
use self::{
    port::{BAUD_RATES, Port},
    receiver::Advice,
};
use super::{Clock, MonotonicClock, OpenError, SampleSource};
use crate::{
    settings::config::{Config, Serial},
    sync::locked,
};

struct Limits {
    /// The most that pacing adds. More would spread longer bursts evenly.
    longest_delay: Duration,
    /// A longer gap between lines is a fault. More forgives a busy writer, and leaves the wearer
    /// untold and the button unread for longer.
    stall: Duration,
    /// The span of a survey and of each correction of the clock. It must hold two bursts.
    window: Duration,
    /// The lines may come this many times faster or slower than stated. Their times stay true, but
    /// the filters are made for the stated rate.
    rate_ratio: f64,
    /// An Arduino that is reset by the opening of its port prints again within this time.
    boot: Duration,
}

const LIMITS: Limits = Limits {
    longest_delay: Duration::from_millis(30),
    stall: Duration::from_millis(250),
    window: Duration::from_millis(500),
    rate_ratio: 1.5,
    boot: Duration::from_secs(3),
};

impl Limits {
    fn admits(&self, found_hz: f64, stated_hz: f64) -> bool {
        (stated_hz / self.rate_ratio..=stated_hz * self.rate_ratio).contains(&found_hz)
    }
}

const STACK_BYTES: usize = 256 << 10;
/// Holds the longest burst that a pipe does.
const CHUNK_BYTES: usize = 64 << 10;

/// A port with a thread that reads it, until the last clone is dropped. It outlives any board that
/// is opened on it, since closing would reset a sketch, or end a pipe's writer.
#[derive(Clone)]
pub struct SerialInput {
    device: PathBuf,
    /// The control thread never takes this lock.
    receiver: Arc<Mutex<Receiver>>,
    /// For lines that cannot be read to become readable.
    patience: Duration,
}

impl SerialInput {
    /// A port that is missing is no error, and is waited for.
    pub fn open(serial: &Serial) -> Result<Self, OpenError> {
        let mut input = Self::unread(&serial.device);
        let mut port = Port::new(&serial.device, serial.baud);
        match port.open() {
            Err(Trouble::NoStream) => return Err(input.explain(&Trouble::NoStream)),
            Err(trouble) => input.receiver().lose(trouble, MonotonicClock.now()),
            Ok(()) if port.has_bauds_to_try() => {
                input.patience += 2 * LIMITS.window * BAUD_RATES.len() as u32;
            }
            Ok(()) => {}
        }
        let receiver = Arc::downgrade(&input.receiver);
        let builder = thread::Builder::new().name("input".into());
        let started = (builder.stack_size(STACK_BYTES)).spawn(move || read(port, &receiver));
        started.map(|_| input).map_err(|error| {
            OpenError::new(
                format!("cannot start a thread: {error}"),
                "free some memory",
            )
        })
    }

    /// With no port and no thread: the bytes are given to its [`Self::receiver`].
    pub fn unread(device: &Path) -> Self {
        Self {
            device: device.into(),
            receiver: Arc::default(),
            patience: LIMITS.boot,
        }
    }

    pub fn device(&self) -> &Path {
        &self.device
    }

    pub fn receiver(&self) -> MutexGuard<'_, Receiver> {
        locked(&self.receiver)
    }

    pub fn source(&self, config: &Config) -> Box<dyn SampleSource> {
        Box::new(self.receiver().listen(config))
    }

    pub fn trouble(&self) -> Option<Trouble> {
        self.receiver().trouble().cloned()
    }

    pub fn explain(&self, trouble: &Trouble) -> OpenError {
        trouble.explain(&self.device)
    }

    /// Waits for the lines, and says what they hold. It gives up at once on a port that cannot be
    /// opened, and after `silence` on one that sends nothing.
    pub fn format(&self, silence: Duration) -> Result<Format, Trouble> {
        let (started, mut refused) = (Instant::now(), None);
        loop {
            if let Some(format) = self.receiver().format() {
                return Ok(format.clone());
            }
            let trouble = self.trouble().unwrap_or(Trouble::Silent);
            let gives_up = match (trouble.fault(), &trouble) {
                (HardwareFault::InputLost, _) => true,
                (HardwareFault::InputStalled, _) => started.elapsed() > silence,
                (_, Trouble::Garbled | Trouble::NoNumbers) => {
                    refused.get_or_insert_with(Instant::now).elapsed() > self.patience
                }
                _ => refused.get_or_insert_with(Instant::now).elapsed() > 2 * LIMITS.window,
            };
            if gives_up {
                return Err(trouble);
            }
            thread::sleep(Duration::from_millis(10));
        }
    }
}

fn read(mut port: Port, receiver: &Weak<Mutex<Receiver>>) {
    let mut bytes = vec![0; CHUNK_BYTES];
    loop {
        let outcome = port.read(&mut bytes);
        let now = MonotonicClock.now();
        let Some(shared) = receiver.upgrade() else {
            return;
        };
        let mut receiver = locked(&shared);
        let advice = match outcome {
            Ok(count) => receiver.take(&bytes[..count], now),
            Err(trouble) => {
                receiver.lose(trouble, now);
                Advice::ReadOn
            }
        };
        drop(receiver);
        match advice {
            Advice::ReadOn => {}
            Advice::TryAnotherBaud => port.try_another_baud(),
            Advice::Rest => thread::sleep(LIMITS.stall),
        }
    }
}
