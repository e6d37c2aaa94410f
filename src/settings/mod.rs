//! Config and profiles: load, validate, save.

pub mod config;
