//! What the daemon keeps between runs.
