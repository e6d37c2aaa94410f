//! Keeps each caller's calls in order, and bounds how many it has under way.
//!
//! zbus runs every call as a task of its own, which lets `Stop` pass a slow save. It would also
//! let two `Set` calls swap places while they wait for the bus to say who is calling.

use std::{collections::HashMap, sync::Mutex};

use async_channel::{Receiver, Sender};

use crate::sync::locked;

/// By unique name, for callers with a call under way.
#[derive(Default)]
pub struct Turns(Mutex<HashMap<String, Line>>);

#[derive(Default)]
struct Line {
    calls: usize,
    /// Closes when the newest call has gone ahead.
    last: Option<Receiver<()>>,
}

/// One call under way, until it is dropped.
pub struct Turn<'a> {
    turns: &'a Turns,
    caller: &'a str,
    holding_up: Sender<()>,
}

impl Turns {
    /// Waits for the caller's earlier calls to go ahead. `None` if it has `most` under way.
    pub async fn take<'a>(&'a self, caller: &'a str, most: usize) -> Option<Turn<'a>> {
        let (holding_up, last) = async_channel::bounded(1);
        let earlier = {
            let mut lines = locked(&self.0);
            let line = lines.entry(caller.into()).or_default();
            if line.calls >= most {
                return None;
            }
            line.calls += 1;
            line.last.replace(last)
        };
        let turn = Turn {
            turns: self,
            caller,
            holding_up,
        };
        if let Some(earlier) = earlier {
            let _ = earlier.recv().await;
        }
        Some(turn)
    }
}

impl Turn<'_> {
    pub fn let_the_next_go(&self) {
        self.holding_up.close();
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let mut lines = locked(&self.turns.0);
        match lines.get_mut(self.caller) {
            Some(line) if line.calls > 1 => line.calls -= 1,
            _ => drop(lines.remove(self.caller)),
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_lite::future::{block_on, poll_once};

    use super::*;

    #[test]
    fn a_call_waits_for_its_own_callers_earlier_ones_only() {
        let turns = Turns::default();
        let first = block_on(turns.take(":1.1", 2)).unwrap();
        let mut second = Box::pin(turns.take(":1.1", 2));
        assert!(block_on(poll_once(&mut second)).is_none());
        assert!(block_on(turns.take(":1.1", 2)).is_none());
        assert!(block_on(turns.take(":1.2", 2)).is_some());
        first.let_the_next_go();
        assert!(block_on(second).is_some());
        drop(first);
        assert!(locked(&turns.0).is_empty());
    }
}
