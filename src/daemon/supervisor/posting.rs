//! Puts the state on the desk.

use super::Supervisor;
use crate::daemon::api::{Activity, Status};

impl Supervisor {
    pub(super) fn post(&mut self) {
        let mut status = Status {
            profile: self.store.in_use().to_string(),
            activity: self.activity(),
            recording: self.recording.is_some(),
            calibration: self.calibration_progress(),
            grasps: self.grasps,
            uptime_s: self.started.elapsed().as_secs_f64(),
            timing: self.timekeeper.timing.clone(),
            simulation: self
                .device
                .simulation()
                .map(|it| it.report(self.setup.hand.servos.len())),
            config_file: self
                .device
                .config_file
                .as_ref()
                .map(|file| file.display().to_string()),
            state_dir: self.store.root().map(|root| root.display().to_string()),
            ..Status::of(&self.setup, &self.snapshot)
        };
        status.warnings.extend(self.warnings.values().cloned());
        for (place, servo) in status.servos.iter_mut().enumerate() {
            servo.adjusted = self
                .store
                .end_stops()
                .of(&self.device.config, place)
                .is_some();
        }
        if self.stopping {
            status.reason = Some("myod is stopping, and opens the hand first".into());
        } else if status.activity == Some(Activity::Jog) && status.faults.is_empty() {
            status.reason = Some("a servo is being jogged".into());
        }
        self.desk
            .post(status, self.setup.wearer.settings, self.news.drain(..));
    }
}
