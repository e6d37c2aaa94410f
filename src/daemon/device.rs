//! The device that the daemon drives: its config, and real or emulated chips.

use std::path::PathBuf;

use super::simulation::Simulation;
use crate::{
    hardware::{Lock, Pi, Ports},
    settings::config::Config,
    sim::Prompter,
};

pub struct Device {
    pub config: Config,
    pub config_file: Option<PathBuf>,
    pub wiring: Wiring,
}

pub enum Wiring {
    Real { _lock: Lock },
    Simulated(Simulation),
}

impl Device {
    pub fn ports(&self) -> &dyn Ports {
        match self.simulation() {
            Some(simulation) => &simulation.simulator,
            None => &Pi,
        }
    }

    pub fn simulation(&self) -> Option<&Simulation> {
        match &self.wiring {
            Wiring::Real { .. } => None,
            Wiring::Simulated(simulation) => Some(simulation),
        }
    }

    /// `None` unless the wearer is the synthetic one.
    pub fn prompter(&self) -> Option<&Prompter> {
        self.simulation()?.prompter()
    }
}
