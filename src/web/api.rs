//! What the page may ask, route by route, and the key that each needs.

use std::{future::poll_fn, pin::Pin, time::Duration};

use futures_lite::future;
use hyper::{
    Request, StatusCode,
    body::{Body, Incoming},
    http::request::Parts,
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

use super::{
    Server,
    activity::{self, Session},
    connections::after,
    gate,
    keys::Role::{self, Fitter, Wearer},
    live::{Sensitivity, clock_ms},
    reply::{self, Answer, Problem},
};
use crate::{
    cli::live::doctor,
    daemon::api::{Client, ClientError},
    sync::locked,
};

const LARGEST_BODY: usize = 16 << 10;
const IMPORT: &str = "profiles/import";
/// Several times a profile with eight channels and a full library of tries.
const LARGEST_IMPORT: usize = 4 << 20;
const BODY_PATIENCE: Duration = Duration::from_secs(10);
/// A poor link can deliver a tap long after the page gave it up, when the hand holds something else.
const LATEST_COMMAND_MS: i64 = 3000;
const LONGEST_PAGE_NAME: usize = 64;

type Handler = fn(&Call) -> Answer;

/// A path that ends in `/` takes a name after it.
#[rustfmt::skip]
const ROUTES: &[(&str, &str, Role, Handler)] = &[
    ("GET",    "status",               Wearer, |call| call.ask(Client::status)),
    ("POST",   "live",                 Wearer, live),
    ("POST",   "stop",                 Wearer, |call| call.order(Client::stop)),
    ("POST",   "resume",               Wearer, |call| call.order(Client::resume)),
    ("POST",   "release",              Wearer, |call| call.order(Client::release)),
    ("PUT",    "lock",                 Wearer, |call| call.with("value", |hand, &locked| hand.lock(locked))),
    ("PUT",    "grip",                 Wearer, |call| call.with("value", |hand, grip: &String| hand.select_grip(grip))),
    ("PUT",    "sensitivity",          Wearer, set_sensitivity),
    ("GET",    "scores",               Wearer, scores),
    ("POST",   "activity",             Wearer, begin),
    ("DELETE", "activity",             Wearer, finish),
    ("POST",   "activity/jog",         Fitter, |call| call.lead(|session| session.jog(call.field("pulse_us")?))),
    ("POST",   "activity/place",       Fitter, |call| call.lead(Session::try_place)),
    ("POST",   "check",                Fitter, check),
    ("PUT",    "end-stops",            Fitter, set_end_stops),
    ("DELETE", "end-stops",            Fitter, |call| call.with("servo", |hand, servo: &String| hand.reset_end_stops(servo))),
    ("GET",    "settings",             Fitter, |call| call.ask(Client::settings)),
    ("PUT",    "settings/",            Fitter, set),
    ("DELETE", "settings/",            Fitter, |call| call.order(|hand| hand.reset(call.name))),
    ("POST",   "undo",                 Fitter, |call| call.ask(Client::undo)),
    ("GET",    "patterns",             Fitter, |call| call.ask(Client::patterns)),
    ("GET",    "calibrations",         Fitter, |call| call.ask(Client::calibrations)),
    ("POST",   "calibrations/restore", Fitter, |call| call.with("id", |hand, &id| hand.restore_calibration(id))),
    ("POST",   "calibrations/drop",    Fitter, |call| call.with("grip", |hand, grip: &String| hand.drop_grip(grip))),
    ("GET",    "profiles",             Fitter, |call| call.ask(Client::profiles)),
    ("POST",   "profiles/use",         Fitter, use_profile),
    ("POST",   "profiles/rename",      Fitter, rename_profile),
    ("POST",   "profiles/delete",      Fitter, |call| call.with("name", |hand, name: &String| hand.delete_profile(name))),
    ("POST",   "profiles/export",      Fitter, |call| call.with("name", |hand, name: &String| hand.export_profile(name))),
    ("POST",   IMPORT,                 Fitter, import_profile),
    ("GET",    "history",              Fitter, |call| call.ask(Client::history)),
    ("POST",   "recording/start",      Fitter, |call| done(call.server.recorder.start(&call.server.hand, call.key))),
    ("POST",   "recording/stop",       Fitter, |call| done(call.server.recorder.stop())),
    ("POST",   "recording/report",     Fitter, |call| done(call.server.recorder.make_report())),
];

struct Call<'a> {
    server: &'a Server,
    role: Role,
    key: &'a str,
    /// Chosen by the page, to tell it from others with the same key.
    page: &'a str,
    /// What follows the route's path.
    name: &'a str,
    body: Vec<u8>,
}

pub async fn answer(server: &Server, role: Role, request: Request<Incoming>) -> Answer {
    let (request, body) = request.into_parts();
    let path = request.uri.path().trim_start_matches("/api/");
    let (needs, handler, name) = route(request.method.as_str(), path)?;
    require(needs, role)?;
    let body = read(
        body,
        if path == IMPORT {
            LARGEST_IMPORT
        } else {
            LARGEST_BODY
        },
    )
    .await?;
    // The bus would drop a connection that sent one.
    if body.windows(6).any(|escape| escape == br"\u0000") {
        return Err(malformed("it holds a NUL character"));
    }
    let sent_ms = header(&request, "x-sent-ms").and_then(|text| text.parse::<i64>().ok());
    if sent_ms.is_some_and(|sent_ms| clock_ms().saturating_sub(sent_ms) > LATEST_COMMAND_MS) {
        return Err(Problem::conflict(
            "that reached the hand too late, so nothing was done; try again",
        ));
    }
    let page = header(&request, "x-page").unwrap_or_default();
    let answer = handler(&Call {
        server,
        role,
        key: gate::key(&request.headers).unwrap_or_default(),
        page: &page[..page.len().min(LONGEST_PAGE_NAME)],
        name,
        body,
    });
    if path != "live" {
        server.live.reread_settings();
    }
    answer
}

fn route<'a>(method: &str, path: &'a str) -> Answer<(Role, Handler, &'a str)> {
    let mut problem = Problem::not_found();
    for &(its_method, its_path, needs, handler) in ROUTES {
        match path.strip_prefix(its_path) {
            Some(name) if name.is_empty() == its_path.ends_with('/') => {}
            Some(name) if its_method == method => return Ok((needs, handler, name)),
            Some(_) => {
                problem = Problem::new(
                    StatusCode::METHOD_NOT_ALLOWED,
                    format!("this takes {its_method}"),
                )
            }
            None => {}
        }
    }
    Err(problem)
}

fn require(needed: Role, role: Role) -> Answer<()> {
    match role >= needed {
        true => Ok(()),
        false => Err(Problem::new(
            StatusCode::FORBIDDEN,
            "this needs the fitter's key",
        )),
    }
}

/// Only ever ASCII.
fn header<'a>(request: &'a Parts, name: &str) -> Option<&'a str> {
    request.headers.get(name)?.to_str().ok()
}

async fn read(mut body: Incoming, limit: usize) -> Answer<Vec<u8>> {
    let whole = async {
        let mut bytes = Vec::new();
        while (bytes.len() as u64).saturating_add(body.size_hint().lower()) <= limit as u64 {
            match poll_fn(|context| Pin::new(&mut body).poll_frame(context)).await {
                Some(Ok(frame)) => bytes.extend(frame.data_ref().into_iter().flatten()),
                Some(Err(why)) => return Err(malformed(why)),
                None => return Ok(bytes),
            }
        }
        let why = format!("that is too large; the limit is {} KiB", limit >> 10);
        Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, why))
    };
    let late = Problem::new(
        StatusCode::REQUEST_TIMEOUT,
        "the request came too slowly; try again",
    );
    future::or(whole, after(BODY_PATIENCE, Err(late))).await
}

fn malformed(why: impl std::fmt::Display) -> Problem {
    Problem::new(
        StatusCode::BAD_REQUEST,
        format!("the request's body is not as expected: {why}"),
    )
}

fn done(outcome: Answer<()>) -> Answer {
    outcome.map(|()| reply::json(&json!({})))
}

impl Call<'_> {
    fn whole<T: DeserializeOwned>(&self) -> Answer<T> {
        serde_json::from_slice(&self.body).map_err(malformed)
    }

    fn field<T: DeserializeOwned>(&self, name: &str) -> Answer<T> {
        let value = self.whole::<Value>()?.get_mut(name).map(Value::take);
        let value = value.ok_or_else(|| malformed(format_args!("it has no {name:?}")))?;
        serde_json::from_value(value).map_err(|why| malformed(format_args!("{name}: {why}")))
    }

    fn ask<T: Serialize>(&self, call: impl Fn(&Client) -> Result<T, ClientError>) -> Answer {
        Ok(reply::json(&self.server.hand.ask(call)?))
    }

    fn order(&self, call: impl Fn(&Client) -> Result<(), ClientError>) -> Answer {
        done(Ok(self.server.hand.ask(call)?))
    }

    /// With one field of the body.
    fn with<A: DeserializeOwned, T: Serialize>(
        &self,
        field: &str,
        call: impl Fn(&Client, &A) -> Result<T, ClientError>,
    ) -> Answer {
        let argument = self.field(field)?;
        self.ask(|hand| call(hand, &argument))
    }

    fn lead(&self, step: impl FnOnce(&mut Session) -> Answer<()>) -> Answer {
        let mut session = locked(&self.server.live.session);
        let own = session
            .as_mut()
            .filter(|it| it.page == self.page && !it.is_over());
        done(step(own.ok_or_else(|| {
            Problem::conflict("that has ended; begin it again")
        })?))
    }
}

fn live(call: &Call) -> Answer {
    let Server { live, recorder, .. } = call.server;
    let recording = recorder.state().filter(|_| call.role == Fitter);
    Ok(live.next_frame(call.page, call.role, &call.whole()?, recording))
}

fn set_sensitivity(call: &Call) -> Answer {
    let gain: f32 = call.field("value")?;
    let Sensitivity { least, most, .. } = Sensitivity::of(&call.server.hand.ask(Client::settings)?);
    if !(least..=most).contains(&gain) {
        let why = format!("the fitter allows a sensitivity from {least} to {most}");
        return Err(Problem::new(StatusCode::FORBIDDEN, why));
    }
    call.ask(|hand| hand.set("control.gain", &gain.to_string()))
}

/// Of the history, the wearer's key shows only these.
fn scores(call: &Call) -> Answer {
    let days = call.server.hand.ask(Client::history)?.days;
    let scores = days.iter().flat_map(|day| &day.practice);
    Ok(reply::json(&Vec::from_iter(scores)))
}

fn begin(call: &Call) -> Answer {
    let request: activity::Request = call.whole()?;
    require(request.needs(), call.role)?;
    let Server { live, hand, .. } = call.server;
    let mut session = locked(&live.session);
    if let Some(own) = session.as_mut().filter(|it| it.page == call.page) {
        own.finish();
    }
    // The daemon refuses while another page or program has the hand.
    let id = session.insert(Session::begin(hand, call.page, request)?).id;
    live.renew(call.page, true);
    Ok(reply::json(&id))
}

fn finish(call: &Call) -> Answer {
    let id: i64 = call.field("id")?;
    let mut session = locked(&call.server.live.session);
    if let Some(own) = session
        .as_mut()
        .filter(|it| it.page == call.page && it.id == id)
    {
        own.end("it was cancelled");
    }
    done(Ok(()))
}

fn check(call: &Call) -> Answer {
    let client = call.server.hand.connect()?;
    let findings = doctor::running::examine(&client, &client.status()?, None, || {});
    Ok(reply::json(&findings))
}

fn set_end_stops(call: &Call) -> Answer {
    let (open_us, closed_us) = (call.field("open_us")?, call.field("closed_us")?);
    call.with("servo", |hand, servo: &String| {
        hand.set_end_stops(servo, open_us, closed_us)
    })
}

fn set(call: &Call) -> Answer {
    let value = match call.field("value")? {
        Value::String(text) => text,
        other => other.to_string(),
    };
    call.ask(|hand| Ok(json!({"key": call.name, "value": hand.set(call.name, &value)?})))
}

fn use_profile(call: &Call) -> Answer {
    let create = call.field("create")?;
    call.with("name", |hand, name: &String| hand.use_profile(name, create))
}

fn rename_profile(call: &Call) -> Answer {
    let new_name: String = call.field("new_name")?;
    call.with("name", |hand, name: &String| {
        hand.rename_profile(name, &new_name)
    })
}

fn import_profile(call: &Call) -> Answer {
    let text: String = call.field("text")?;
    call.with("name", |hand, name: &String| {
        hand.import_profile(name, &text, false)
    })
}
