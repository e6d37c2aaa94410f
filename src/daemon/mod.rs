//! The real-time loop, its supervisor and the D-Bus service.

pub mod api;

/// Runs the `myod` daemon with the process's arguments.
pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::FAILURE
}
