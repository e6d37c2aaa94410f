//! What has happened to a hand, and how much it has been used.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

/// Kept of each kind, so that routine recalibrations never push out a rare fault.
const KEPT_OF_EACH_KIND: usize = 100;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct History {
    /// Time spent following EMG.
    pub wear_s: f64,
    pub grasps: u64,
    /// In the order in which they happened, whatever the clock said.
    pub entries: VecDeque<Entry>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// RFC 3339. A Pi has no clock battery, so this can be wrong.
    pub time: String,
    /// `History::wear_s` when it happened.
    pub wear_s: f64,
    pub kind: EntryKind,
    pub profile: String,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum EntryKind {
    Recalibration,
    Calibration,
    Fault,
    Warning,
    /// Of a setting, an end stop or the profile.
    Change,
}

impl History {
    pub fn add(&mut self, kind: EntryKind, profile: &str, text: String) {
        self.entries.push_back(Entry {
            time: format!("{:.0}", jiff::Timestamp::now()),
            wear_s: self.wear_s,
            kind,
            profile: profile.into(),
            text,
        });
        let alike = |entry: &Entry| entry.kind == kind;
        if self.entries.iter().filter(|entry| alike(entry)).count() > KEPT_OF_EACH_KIND
            && let Some(oldest) = self.entries.iter().position(alike)
        {
            self.entries.remove(oldest);
        }
    }
}
