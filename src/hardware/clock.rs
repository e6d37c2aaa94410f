//! Time, as the drivers and the control loop know it.

use std::time::Duration;

use rustix::{
    io::Errno,
    thread::clock_nanosleep_absolute,
    time::{ClockId, Timespec, clock_gettime},
};

pub trait Clock: Send + Sync {
    /// The time since an origin that never moves.
    fn now(&self) -> Duration;

    /// Returns at once if `deadline` has passed.
    fn sleep_until(&self, deadline: Duration);

    /// Waits for a chip, within a cycle.
    fn pause(&self, time: Duration) {
        self.sleep_until(self.now() + time);
    }
}

/// CLOCK_MONOTONIC, with absolute deadlines so that lateness does not add up.
pub struct MonotonicClock;

impl Clock for MonotonicClock {
    fn now(&self) -> Duration {
        clock_gettime(ClockId::Monotonic)
            .try_into()
            .unwrap_or_default()
    }

    fn sleep_until(&self, deadline: Duration) {
        if let Ok(deadline) = Timespec::try_from(deadline) {
            while clock_nanosleep_absolute(ClockId::Monotonic, &deadline) == Err(Errno::INTR) {}
        }
    }
}
