//! What the supervisor shows to the D-Bus service: its latest state, and what to signal.

use std::sync::{Arc, Mutex, OnceLock};

use myod_core::{Explanation, tuning::Tuning};

use super::api::Status;
use crate::sync::locked;

/// While there is no bus, or it does not read, the oldest notifications are dropped.
const NOTIFICATIONS_KEPT: usize = 256;

/// Something to signal on the bus.
#[derive(Clone, Debug, PartialEq)]
pub enum Notification {
    /// A property has changed.
    Properties,
    Fault(Explanation),
    FaultCleared(Explanation),
    Warning(Explanation),
    Grip(String),
    Setting {
        key: &'static str,
        value: String,
    },
    Recalibrated {
        channel: String,
        changed: bool,
        text: String,
    },
    CalibrationEnded {
        accepted: bool,
        message: String,
    },
}

/// What anyone may read, answered without troubling the supervisor.
pub struct Published {
    pub status: Status,
    pub tuning: Tuning,
    pub status_json: OnceLock<String>,
}

pub struct Publisher {
    pub notifications: async_channel::Receiver<Notification>,
    notify: async_channel::Sender<Notification>,
    latest: Mutex<Arc<Published>>,
}

impl Publisher {
    pub fn new() -> Arc<Self> {
        let (notify, notifications) = async_channel::bounded(NOTIFICATIONS_KEPT);
        Arc::new(Self {
            notifications,
            notify,
            latest: Mutex::new(Published::new(Status::default(), Tuning::default())),
        })
    }

    pub fn publish(
        &self,
        status: Status,
        tuning: Tuning,
        notifications: impl Iterator<Item = Notification>,
    ) {
        let published = Published::new(status, tuning);
        let changed = self.latest().properties() != published.properties();
        *locked(&self.latest) = published;
        for notification in changed
            .then_some(Notification::Properties)
            .into_iter()
            .chain(notifications)
        {
            let _ = self.notify.force_send(notification);
        }
    }

    pub fn latest(&self) -> Arc<Published> {
        locked(&self.latest).clone()
    }
}

impl Published {
    fn new(status: Status, tuning: Tuning) -> Arc<Self> {
        Arc::new(Self {
            status,
            tuning,
            status_json: OnceLock::new(),
        })
    }

    /// In hundredths, so that a steady hand signals nothing.
    pub fn closure(&self) -> f64 {
        (f64::from(self.status.closure) * 100.0).round() / 100.0
    }

    /// The same; 0 with no wrist.
    pub fn rotation(&self) -> f64 {
        (f64::from(self.status.rotation.unwrap_or(0.0)) * 100.0).round() / 100.0
    }

    pub fn fault_codes(&self) -> Vec<String> {
        let faults = self.status.faults.iter();
        faults.map(|fault| fault.code.clone()).collect()
    }

    /// Those that signal their changes, by name.
    pub fn properties(&self) -> [(&'static str, zbus::Variant<'_>); 9] {
        let status = &self.status;
        [
            ("State", status.state.name().into()),
            ("Mode", status.mode.as_str().into()),
            ("Grip", status.grip.as_str().into()),
            ("Grips", status.grips.clone().into()),
            ("Closure", self.closure().into()),
            ("Rotation", self.rotation().into()),
            ("Calibrated", status.calibrated.into()),
            ("Profile", status.profile.as_str().into()),
            ("Faults", self.fault_codes().into()),
        ]
    }
}
