//! Emulated chips, a virtual hand and a synthetic wearer, below the real drivers.

pub mod emg;
