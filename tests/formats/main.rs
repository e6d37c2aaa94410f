//! The recording reader and `myoctl analyze info`.

mod columns;
mod damage;
mod edf;
mod files;
mod info;
mod limits;
mod ours;
mod real_files;
mod spellings;
mod times;
mod vendors;
mod wav;
