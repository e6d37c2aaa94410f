//! The config: what the device is made of and how it is wired.
