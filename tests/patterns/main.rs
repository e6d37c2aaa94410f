//! Pattern recognition, on a synthetic forearm.

mod adaptation;
mod allocation;
mod faults;
mod fitting;
mod forearm;
mod recognition;
mod storage;
