//! Lets the tests break the control thread: SIGUSR1 panics it and SIGUSR2 hangs it.
//!
//! Only debug builds made for the tests hold this.

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use signal_hook::consts::{SIGUSR1, SIGUSR2};

#[derive(Default)]
pub struct Sabotage {
    panic: Arc<AtomicBool>,
    hang: Arc<AtomicBool>,
}

impl Sabotage {
    pub fn arm() -> io::Result<Self> {
        let sabotage = Self::default();
        signal_hook::flag::register(SIGUSR1, sabotage.panic.clone())?;
        signal_hook::flag::register(SIGUSR2, sabotage.hang.clone())?;
        Ok(sabotage)
    }

    pub fn strike(&self) {
        assert!(!self.panic.load(Ordering::Relaxed), "a test asked for this");
        while self.hang.load(Ordering::Relaxed) {
            std::thread::park();
        }
    }
}
