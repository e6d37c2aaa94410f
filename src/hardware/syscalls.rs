//! The system calls that no safe crate of ours wraps. All of myod's `unsafe` is here.

#![allow(unsafe_code)]

use std::{io, os::fd::AsRawFd, time::Duration};

/// From `linux/i2c-dev.h`. It counts in units of 10 ms.
const I2C_TIMEOUT: libc::Ioctl = 0x0702;

/// Limits how long a transfer on this bus may block.
pub fn set_i2c_timeout(device: &impl AsRawFd, timeout: Duration) -> io::Result<()> {
    let tens_of_ms = (timeout.as_millis() / 10) as libc::c_ulong;
    // SAFETY: this request takes its argument by value, so the kernel touches no memory of ours,
    // and `device` keeps the descriptor open for the whole call.
    match unsafe { libc::ioctl(device.as_raw_fd(), I2C_TIMEOUT, tens_of_ms) } {
        0.. => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Stops glibc reserving 64 MiB for each thread's heap, which `mlockall` would count against its
/// limit. Call it before any thread starts.
pub fn single_malloc_arena() {
    #[cfg(target_env = "gnu")]
    // SAFETY: `mallopt` takes two integers, and changes a setting under the allocator's own lock.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}
