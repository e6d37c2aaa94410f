//! Shell completions and man pages, made from the command lines themselves.

use std::{fs, io::Write, path::Path};

use anyhow::Context;
use clap::CommandFactory;

use super::Arguments;
use crate::daemon;

pub fn print_completions(shell: clap_complete::Shell) {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "myoctl", &mut script);
    let _ = std::io::stdout().write_all(&script);
}

pub fn write_man_pages(folder: &Path) -> anyhow::Result<()> {
    fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Arguments::command(), folder))
        .and_then(|()| clap_mangen::generate_to(daemon::Arguments::command(), folder))
        .with_context(|| format!("cannot write man pages into {}", folder.display()))
}
