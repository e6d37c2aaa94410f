//! The commands of the analysis bench.

use std::path::PathBuf;

use clap::Subcommand;

use super::{info, source::Source};

#[derive(Subcommand)]
pub enum Command {
    /// Measure a recording
    #[command(subcommand)]
    Analyze(Analysis),
}

#[derive(Subcommand)]
pub enum Analysis {
    /// Show what was read from a recording, and how it was understood
    Info {
        /// The recording
        file: PathBuf,
        #[command(flatten)]
        source: Source,
    },
}

impl Command {
    pub fn run(self, json: bool) -> anyhow::Result<()> {
        match self {
            Self::Analyze(Analysis::Info { file, source }) => info::run(&file, &source, json),
        }
    }
}
