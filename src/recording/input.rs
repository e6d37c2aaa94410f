//! The bytes of a recording, counted as they are read so that any format can show progress.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Problem, limits};

/// Enough to tell the format and the text encoding.
const OPENING_BYTES: u64 = 4096;

/// Reads forwards only, unless asked to seek, so that a pipe will do for most formats.
pub struct Input {
    opening: Cursor<Vec<u8>>,
    file: File,
    progress: Progress,
}

#[derive(Clone)]
pub struct Progress {
    position: Arc<AtomicU64>,
    /// Unknown for a pipe.
    length: Option<u64>,
}

impl Progress {
    pub fn fraction(&self) -> f32 {
        let position = self.position.load(Ordering::Relaxed);
        self.length.map_or(0.0, |length| {
            (position as f64 / length as f64).min(1.0) as f32
        })
    }
}

impl Input {
    pub fn open(path: &Path) -> Result<Self, Problem> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(Problem::Malformed(
                "it is a folder; name a recording in it".into(),
            ));
        }
        if metadata.len() > limits::FILE_BYTES {
            return Err(Problem::OverLimit(format!(
                "it is larger than the limit of {} GiB; split it",
                limits::FILE_BYTES >> 30
            )));
        }
        let mut opening = Vec::new();
        (&file).take(OPENING_BYTES).read_to_end(&mut opening)?;
        if opening.is_empty() {
            return Err(Problem::Malformed("it is empty".into()));
        }
        let progress = Progress {
            position: Arc::default(),
            length: Some(metadata.len()).filter(|&length| length > 0),
        };
        Ok(Self {
            opening: Cursor::new(opening),
            file,
            progress,
        })
    }

    pub fn opening(&self) -> &[u8] {
        self.opening.get_ref()
    }

    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// The bytes not yet read, where that is known.
    pub fn remaining(&self) -> Option<u64> {
        let position = self.progress.position.load(Ordering::Relaxed);
        Some(self.progress.length?.saturating_sub(position))
    }

    pub fn seek_to(&mut self, position: u64) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(position))?;
        self.opening.seek(SeekFrom::End(0))?;
        self.progress.position.store(position, Ordering::Relaxed);
        Ok(())
    }

    /// Replaces `bytes` with the next `count`, or with fewer at the end of the file.
    pub fn read_up_to(&mut self, count: usize, bytes: &mut Vec<u8>) -> io::Result<()> {
        bytes.clear();
        bytes.reserve(count);
        self.take(count as u64).read_to_end(bytes).map(drop)
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match self.opening.read(buffer)? {
            0 => self.file.read(buffer)?,
            count => count,
        };
        self.progress
            .position
            .fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}
