//! Config and profiles: load, validate, save.

pub mod config;
pub mod durable;
pub mod profile;
pub mod store;
