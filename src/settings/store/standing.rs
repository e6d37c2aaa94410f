//! What a crash must not undo, though the PCA9685 cannot remember it.
//!
//! It holds for one boot only: a wearer with no terminal gets a working hand by switching it off
//! and on. So it needs no syncing either.

use std::{fs, path::Path};

use serde::{Deserialize, Serialize};

use super::{Store, document};

const FILE: &str = "standing.json";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Standing {
    /// By `myoctl stop`.
    pub stopped: bool,
    /// By the wearer, who may since have relaxed with something in the hand.
    pub locked: bool,
    /// `None` for the first.
    pub grip: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Noted {
    boot: String,
    standing: Standing,
}

impl Store {
    pub fn standing(&self) -> Standing {
        let text = self.folder.read(FILE.as_ref()).ok();
        let noted = text.and_then(|text| document::parse::<Noted>(&text).ok());
        let of_this_boot = noted.filter(|noted| Some(&noted.boot) == boot().as_ref());
        of_this_boot.map(|noted| noted.standing).unwrap_or_default()
    }

    /// As well as it can: a stop must work with a full disk.
    pub fn note_standing(&self, standing: &Standing) {
        let Some(file) = self.root().map(|root| root.join(FILE)) else {
            return;
        };
        if *standing == Standing::default() || write(&file, standing.clone()).is_none() {
            let _ = fs::remove_file(file);
        }
    }
}

fn write(file: &Path, standing: Standing) -> Option<()> {
    let text = document::to_text(&Noted {
        boot: boot()?,
        standing,
    })
    .ok()?;
    let draft = file.with_extension("draft");
    fs::write(&draft, text)
        .and_then(|()| fs::rename(draft, file))
        .ok()
}

fn boot() -> Option<String> {
    let id = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    Some(id.trim().into())
}
