//! A board that prints samples in real time, and a pseudo-terminal to be its serial port.

#![allow(dead_code, reason = "each test program uses its own part")]

use std::{
    fs::{self, File},
    io::{ErrorKind, Write},
    os::unix::{ffi::OsStrExt, fs::symlink},
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use rustix::{
    fs::{OFlags, fcntl_setfl},
    pty::{self, OpenptFlags},
};

/// As a USB adapter holds bytes back.
const BURST: Duration = Duration::from_millis(16);

/// Prints until it is dropped, or its output is closed.
pub struct Sketch {
    ended: Arc<AtomicBool>,
    stalled: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Sketch {
    /// `line` gives the text of each sample, by its number. What finds no room is lost.
    pub fn run(
        mut output: impl Write + Send + 'static,
        rate_hz: f64,
        mut line: impl FnMut(usize) -> Vec<u8> + Send + 'static,
    ) -> Self {
        let (ended, stalled) = <(Arc<AtomicBool>, Arc<AtomicBool>)>::default();
        let (has_ended, is_stalled) = (ended.clone(), stalled.clone());
        let thread = thread::spawn(move || {
            let (started, mut printed) = (Instant::now(), 0);
            while !has_ended.load(Relaxed) {
                thread::sleep(BURST);
                let taken = (started.elapsed().as_secs_f64() * rate_hz) as usize;
                let burst = Vec::from_iter((printed..taken).flat_map(&mut line));
                printed = taken;
                if !is_stalled.load(Relaxed)
                    && (output.write_all(&burst))
                        .is_err_and(|it| it.kind() == ErrorKind::BrokenPipe)
                {
                    return;
                }
            }
        });
        Self {
            ended,
            stalled,
            thread: Some(thread),
        }
    }

    pub fn stall(&self, stalled: bool) {
        self.stalled.store(stalled, Relaxed);
    }
}

impl Drop for Sketch {
    fn drop(&mut self) {
        self.ended.store(true, Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// The board's end of a port that `link` leads to, as in /dev/serial/by-id. Dropping it unplugs it.
pub struct Cable {
    pub end: File,
    link: PathBuf,
}

impl Cable {
    pub fn plug_in(link: &Path) -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let end = pty::openpt(flags).unwrap();
        pty::unlockpt(&end).unwrap();
        fcntl_setfl(&end, OFlags::NONBLOCK).unwrap();
        let name = pty::ptsname(&end, Vec::new()).unwrap();
        symlink(std::ffi::OsStr::from_bytes(name.as_bytes()), link).unwrap();
        Self {
            end: end.into(),
            link: link.into(),
        }
    }

    /// Says so where it cannot be tested.
    pub fn works_here() -> bool {
        if is_emulated() {
            // Past libtest, which hides what a passing test prints.
            let note = b"skipped a test: qemu lacks TCGETS2, with which a serial port is set up\n";
            std::io::stderr().write_all(note).unwrap();
        }
        !is_emulated()
    }
}

impl Write for Cable {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.end.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl Drop for Cable {
    /// The link goes first, since another test's terminal may get this one's number.
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.link);
    }
}

/// Whether the tests run under qemu.
pub fn is_emulated() -> bool {
    std::env::var("MYOD_TEST_RUNNER").is_ok_and(|it| !it.is_empty())
}
