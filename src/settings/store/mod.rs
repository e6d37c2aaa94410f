//! The state folder: profiles, end stops and history.

pub mod history;
