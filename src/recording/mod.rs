//! Recordings on disk, in every format that we read.
