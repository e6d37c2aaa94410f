//! Who may ask: the checks on `Host`, `Origin` and the key.

use std::{
    net::IpAddr,
    sync::Mutex,
    time::{Duration, Instant},
};

use hyper::{
    HeaderMap, StatusCode,
    header::{AUTHORIZATION, HOST, ORIGIN},
    http::uri::Authority,
};

use super::{
    keys::{KeyFile, Role},
    reply::Problem,
};
use crate::sync::locked;

/// Each wrong key is refused this much later than the last, from whoever it comes. A right key
/// never waits, or a stranger could hold up "Open hand".
const DELAY_STEP: Duration = Duration::from_millis(250);
const LONGEST_DELAY: Duration = Duration::from_secs(2);
const FORGIVEN_AFTER: Duration = Duration::from_secs(60);

pub struct Gate {
    keys: KeyFile,
    /// The last wrong key's time and delay.
    last_wrong: Mutex<Option<(Instant, Duration)>>,
}

impl Gate {
    pub fn new(keys: KeyFile) -> Self {
        Self {
            keys,
            last_wrong: Mutex::default(),
        }
    }

    /// The file is read each time, so a key that is revoked stops at once.
    pub fn role_of(&self, key: &str) -> Option<Role> {
        self.keys.read().ok()??.role_of(key)
    }

    pub async fn admit(&self, key: Option<&str>) -> Result<Role, Problem> {
        let why = match key.map(|key| self.role_of(key)) {
            Some(Some(role)) => return Ok(role),
            Some(None) => {
                self.delay().await;
                "this key is wrong, or has been revoked; `myoctl web pair` shows the right link"
            }
            None => "this needs a key; `myoctl web pair` shows a link that has one",
        };
        Err(Problem::new(StatusCode::UNAUTHORIZED, why))
    }

    pub fn delay(&self) -> async_io::Timer {
        let mut last = locked(&self.last_wrong);
        let before = last.filter(|(time, _)| time.elapsed() < FORGIVEN_AFTER);
        let delay = before.map_or(DELAY_STEP, |(_, delay)| {
            LONGEST_DELAY.min(delay + DELAY_STEP)
        });
        *last = Some((Instant::now(), delay));
        async_io::Timer::after(delay)
    }
}

pub fn key(headers: &HeaderMap) -> Option<&str> {
    let text = str::from_utf8(headers.get(AUTHORIZATION)?.as_bytes()).ok()?;
    let (scheme, key) = text.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then_some(key.trim())
}

/// Another site can point a name of its own at us, so only our address will do. The port may be a
/// tunnel's.
pub fn check_site(headers: &HeaderMap, own: IpAddr) -> Result<(), Problem> {
    let is_ours = |host: &&str| {
        let Some(host) = host
            .parse::<Authority>()
            .ok()
            .filter(|_| !host.contains('@'))
        else {
            return false;
        };
        match host.host().trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(address) => address.to_canonical() == own,
            Err(_) => own.is_loopback() && host.host().eq_ignore_ascii_case("localhost"),
        }
    };
    let mut hosts = headers.get_all(HOST).iter();
    let only_host = hosts.next().filter(|_| hosts.next().is_none());
    let why = match only_host
        .and_then(|host| host.to_str().ok())
        .filter(is_ours)
    {
        None => "this is not the hand's address; open the link that `myoctl web pair` shows",
        Some(host)
            if headers
                .get_all(ORIGIN)
                .iter()
                .any(|it| *it != format!("http://{host}")) =>
        {
            "only the hand's own page may ask this"
        }
        Some(_) => return Ok(()),
    };
    Err(Problem::new(StatusCode::FORBIDDEN, why))
}
