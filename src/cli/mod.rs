//! The `myoctl` commands and screens.

pub mod bench;
pub mod info;
pub mod live;
pub mod output;
pub mod overrides;
pub mod source;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Fit, tune and study a myoelectric hand.
#[derive(Parser)]
#[command(name = "myoctl", version)]
pub struct Arguments {
    /// Where the daemon is: system, session or a D-Bus address
    #[arg(long, global = true, default_value = "system", value_name = "BUS")]
    bus: String,
    /// Report as JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Live(live::Command),
    #[command(flatten)]
    Bench(bench::Command),
}

/// Runs `myoctl` with the process's arguments.
pub fn main() -> ExitCode {
    let Arguments { bus, json, command } = Arguments::parse();
    let outcome = match command {
        Command::Live(command) => command.run(&bus, json),
        Command::Bench(command) => command.run(json),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::warn(format_args!("{error:#}"));
            if error.is::<WrongUsage>() {
                ExitCode::from(2)
            } else {
                ExitCode::FAILURE
            }
        }
    }
}

/// A mistake on the command line that the parser cannot see. It exits with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WrongUsage(pub String);
