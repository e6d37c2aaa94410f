//! A folder with recordings in it, and `myoctl` to run there.

use std::{fmt::Write, fs, path::PathBuf, process::Command};

use tempfile::TempDir;

use crate::{
    harness::{
        Outcome, {self},
    },
    rig::{envelope, sketch::is_emulated},
};

pub const RATE_HZ: f64 = 500.0;

pub struct Workspace(TempDir);

impl Workspace {
    /// Holds `fit.csv`, and `wear.csv` with three grasps in 14 s.
    pub fn new() -> Self {
        let workspace = Self(TempDir::new().unwrap());
        workspace.record(
            "fit.csv",
            &["flexor"],
            &["rest", "half", "rest", "full", "rest", "full", "rest"],
        );
        workspace.record(
            "wear.csv",
            &["flexor"],
            &["rest", "full", "rest", "full", "rest", "full", "rest"],
        );
        workspace
    }

    /// Also holds `p.toml`.
    pub fn calibrated() -> Self {
        let workspace = Self::new();
        workspace
            .myoctl("calibrate --from fit.csv --sensor envelope --mode on-off --profile p.toml")
            .succeeds();
        workspace
    }

    /// Two seconds for each label. Only the first channel responds.
    pub fn record(&self, name: &str, channels: &[&str], labels: &[&str]) {
        let effort = |label: &str, channel| match (label, channel) {
            ("half", 0) => 0.5,
            ("full", 0) => 1.0,
            _ => 0.0,
        };
        self.record_with(name, channels, labels, effort);
    }

    pub fn record_with(
        &self,
        name: &str,
        channels: &[&str],
        labels: &[&str],
        effort: impl Fn(&str, usize) -> f32,
    ) {
        let mut text = format!("time,{},label\n", channels.join(","));
        let each = labels
            .iter()
            .flat_map(|label| [label; 2 * RATE_HZ as usize]);
        for (row, label) in each.enumerate() {
            let time_s = row as f64 / RATE_HZ;
            write!(text, "{time_s}").unwrap();
            for channel in 0..channels.len() {
                write!(
                    text,
                    ",{:.4}",
                    envelope::volts(time_s, channel, effort(label, channel))
                )
                .unwrap();
            }
            writeln!(text, ",{label}").unwrap();
        }
        self.write(name, text);
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = harness::myoctl();
        command.current_dir(self.0.path()).args(words.split(' '));
        command
    }

    pub fn myoctl(&self, words: &str) -> Outcome {
        harness::run(&mut self.command(words))
    }

    /// With the flags of `ulimit`. `-f 1` stands in for a disk that is full after 512 bytes.
    pub fn myoctl_under(&self, limit: &str, words: &str) -> Outcome {
        let myoctl = self.command(words);
        let mut shell = harness::isolated(Command::new("sh"));
        // qemu writes /proc/self/maps as a file, and so meets the limit before myoctl has begun.
        let spare = if is_emulated() { "trap '' XFSZ; " } else { "" };
        let script = format!("{spare}ulimit {limit} && exec \"$@\"");
        shell.args(["-c", &script, "sh"]);
        shell.arg(myoctl.get_program()).args(myoctl.get_args());
        harness::run(shell.current_dir(self.0.path()))
    }

    pub fn files(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }
}
