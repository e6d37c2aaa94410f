//! The fitter's recording: made into a temporary folder, and kept there until the next.
//!
//! It moves nothing, so it goes on while the phone is in a pocket.

use std::{
    fs::File,
    io::Write,
    process::{Command, Stdio},
    sync::{Arc, Mutex},
    thread,
    time::{Duration, Instant},
};

use hyper::header::{CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY};
use serde::Serialize;
use tempfile::TempDir;

use super::{
    gate::Gate,
    hand::Hand,
    keys::{Role, Secret},
    reply::{self, Answer, Problem},
};
use crate::{daemon::api::Client, sync::locked};

const RECORDING: &str = "recording.csv";
const REPORT: &str = "report.html";
/// A report has styles of its own, and is kept from the page's key.
const REPORT_POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'; sandbox";
/// The temporary folder may be in a small Pi's memory.
const LARGEST_BYTES: usize = 32 << 20;
const POLL: Duration = Duration::from_millis(200);

#[derive(Default)]
pub struct Recorder(Mutex<Option<Arc<Recording>>>);

struct Recording {
    folder: TempDir,
    /// A link cannot carry the key's header, so it names this. It lapses with the key that asked.
    ticket: Secret,
    key: String,
    state: Mutex<RecordingState>,
    reporting: Mutex<()>,
}

#[derive(Clone, Default, Serialize)]
pub struct RecordingState {
    running: bool,
    #[serde(skip)]
    is_told_to_stop: bool,
    seconds: f64,
    samples: u64,
    lost: u64,
    /// Why it ended by itself.
    trouble: Option<String>,
    download: Option<String>,
    report: Option<String>,
}

impl Recorder {
    pub fn start(&self, hand: &Hand, key: &str) -> Answer<()> {
        let (client, folder) = (hand.connect()?, tempfile::tempdir()?);
        let file = File::create(folder.path().join(RECORDING))?;
        // The daemon refuses a second one.
        client.start_recording()?;
        let recording = Arc::new(Recording {
            folder,
            ticket: Secret::new()?,
            key: key.into(),
            state: Mutex::new(RecordingState {
                running: true,
                ..RecordingState::default()
            }),
            reporting: Mutex::default(),
        });
        let copy = recording.clone();
        thread::Builder::new()
            .name("recording".into())
            .spawn(move || {
                let ended = copy.copy(&client, file);
                let mut state = locked(&copy.state);
                state.trouble = ended.err().map(|why| why.message);
                (state.running, state.download) = (false, Some(copy.link(RECORDING)));
            })?;
        *locked(&self.0) = Some(recording);
        Ok(())
    }

    pub fn stop(&self) -> Answer<()> {
        locked(&self.latest()?.state).is_told_to_stop = true;
        Ok(())
    }

    pub fn state(&self) -> Option<RecordingState> {
        Some(locked(&self.latest().ok()?.state).clone())
    }

    /// In a process of its own, which gives its memory back.
    pub fn make_report(&self) -> Answer<()> {
        let recording = self.latest()?;
        let _one_at_a_time = locked(&recording.reporting);
        if locked(&recording.state).running {
            return Err(Problem::conflict(
                "the recording is still running; stop it first",
            ));
        }
        let made = Command::new(std::env::current_exe()?)
            .args(["report", RECORDING, "--out", REPORT])
            .current_dir(&recording.folder)
            .stdout(Stdio::null())
            .output()?;
        if !made.status.success() {
            let said = String::from_utf8_lossy(&made.stderr);
            let why = said
                .lines()
                .last()
                .unwrap_or("it needs too much memory; download the recording instead");
            return Err(Problem::conflict(format!(
                "there is no report: {}",
                why.trim_start_matches("myoctl: ")
            )));
        }
        locked(&recording.state).report = Some(recording.link(REPORT));
        Ok(())
    }

    /// `path` is a ticket and a file's name.
    pub fn download(&self, path: &str, gate: &Gate) -> Answer {
        let (ticket, name) = path.split_once('/').ok_or_else(Problem::not_found)?;
        let recording = (self.latest().ok())
            .filter(|it| it.ticket.is(ticket) && gate.role_of(&it.key) == Some(Role::Fitter))
            .ok_or_else(Problem::not_found)?;
        let (kind, header, value) = match name {
            RECORDING => ("text/csv; charset=utf-8", CONTENT_DISPOSITION, "attachment"),
            REPORT => (
                "text/html; charset=utf-8",
                CONTENT_SECURITY_POLICY,
                REPORT_POLICY,
            ),
            _ => return Err(Problem::not_found()),
        };
        let file =
            File::open(recording.folder.path().join(name)).map_err(|_| Problem::not_found())?;
        Ok(reply::with_header(reply::file(kind, file)?, header, value))
    }

    /// The wearer's EMG does not outlast the server.
    pub fn discard(&self) {
        if let Some(recording) = locked(&self.0).take() {
            let _ = std::fs::remove_dir_all(&recording.folder);
        }
    }

    fn latest(&self) -> Answer<Arc<Recording>> {
        let none = || Problem::conflict("there is no recording; make one first");
        locked(&self.0).clone().ok_or_else(none)
    }
}

impl Recording {
    fn copy(&self, client: &Client, mut file: File) -> Answer<()> {
        let (began, mut bytes) = (Instant::now(), 0);
        loop {
            thread::sleep(POLL);
            let is_last = locked(&self.state).is_told_to_stop;
            let part = client.read_recording(is_last || bytes >= LARGEST_BYTES)?;
            file.write_all(&part.bytes)?;
            let mut state = locked(&self.state);
            state.seconds = began.elapsed().as_secs_f64();
            (state.samples, state.lost) = (part.samples, part.lost);
            if is_last {
                return Ok(());
            } else if bytes >= LARGEST_BYTES {
                return Err(Problem::conflict(
                    "it is as long as the page can keep; `myoctl record` has no limit",
                ));
            }
            bytes += part.bytes.len();
        }
    }

    fn link(&self, name: &str) -> String {
        format!("/files/{}/{name}", self.ticket.reveal())
    }
}
