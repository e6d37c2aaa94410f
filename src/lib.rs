//! An open controller for 3D-printed myoelectric hands.
//!
//! This library holds the two programs, `myod` and `myoctl`, and exports only their entry
//! points. Other programs talk to a hand through the `org.myod.Hand1` D-Bus interface or through
//! `myoctl --json`.

macro_rules! modules {
    ($($name:ident),*) => {
        /// For our own tests and benchmarks. Anything here may change at any time.
        #[cfg(feature = "internals")]
        #[doc(hidden)]
        pub mod internals {
            $(pub mod $name {
                pub use crate::$name::*;
            })*
        }
    };
}

mod analysis;
mod cli;
mod daemon;
mod hardware;
mod settings;
mod sim;
mod sync;
mod web;

modules!(analysis, cli, daemon, hardware, settings, sim);

pub use cli::main as myoctl;
pub use daemon::main as myod;
