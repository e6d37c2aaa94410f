//! What is shipped to a Pi: the units, the path through the device file, and results on ARM.

#[allow(dead_code, reason = "other tests use the rest")]
#[path = "../rig/chips.rs"]
mod chips;
mod device_file;
#[path = "../harness/mod.rs"]
mod harness;
mod other_processors;
mod units;
