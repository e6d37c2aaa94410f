//! The `myoctl` commands and screens.

pub mod bench;
pub mod live;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Fit, tune and study a myoelectric hand.
#[derive(Parser)]
#[command(name = "myoctl", version)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Bench(bench::Command),
}

/// Runs `myoctl` with the process's arguments.
pub fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Bench(command) => command.run(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("myoctl: {error:#}");
            ExitCode::FAILURE
        }
    }
}
