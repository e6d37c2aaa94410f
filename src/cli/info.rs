//! `myoctl analyze info`: what was read, and how it was understood.
