//! One electrode site, from its samples to effort, level and signal quality.

mod building_blocks;
mod detector;
mod effort;
mod endurance;
mod faults;
mod fitting;
#[path = "../rig/heap.rs"]
mod heap;
mod published;
mod recalibration;
mod wearer;
