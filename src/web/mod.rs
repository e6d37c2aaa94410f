//! The phone page's server: a D-Bus client of the daemon that answers HTTP.
//!
//! | thread | runs |
//! |---|---|
//! | main | accepts [`connections`] |
//! | one for each connection | the [`gate`], and then the [`api`] or the built-in [`assets`] |
//! | `live` | follows the hand for all open pages, and leads their [`activity`] |
//! | `recording` | copies a [`recording`] to a file, while there is one |

mod activity;
mod api;
mod assets;
mod connections;
mod gate;
mod hand;
pub mod keys;
mod live;
mod recording;
mod reply;

use std::{net::TcpListener, sync::Arc, thread};

use self::{gate::Gate, hand::Hand, keys::KeyFile, live::Live, recording::Recorder};

struct Server {
    gate: Gate,
    hand: Hand,
    live: Live,
    recorder: Recorder,
}

/// Serves until `is_over`. The daemon on `bus` may come and go.
pub fn serve(
    listener: TcpListener,
    keys: KeyFile,
    bus: &str,
    is_over: impl Fn() -> bool,
) -> std::io::Result<()> {
    let server = Arc::new(Server {
        gate: Gate::new(keys),
        hand: Hand::new(bus),
        live: Live::default(),
        recorder: Recorder::default(),
    });
    let follower = server.clone();
    (thread::Builder::new().name("live".into()))
        .spawn(move || follower.live.follow(&follower.hand))?;
    let ended = connections::accept(listener, &server, is_over);
    server.recorder.discard();
    ended
}
