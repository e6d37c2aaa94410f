//! Turns the supervisor's news into signals.

use std::collections::HashMap;

use zbus::{Connection, fdo::Properties, object_server::SignalEmitter};

use super::interface::Hand;
use crate::daemon::{
    api::{NAME, PATH},
    desk::{Desk, News, Posted},
};

/// Returns when the connection fails.
pub async fn run(connection: &Connection, desk: &Desk) {
    let Ok(emitter) = SignalEmitter::new(connection, PATH) else {
        return;
    };
    // What happened while there was no bus is in the state and the history, and is no news.
    while desk.news.try_recv().is_ok() {}
    let mut announced = desk.posted();
    while let Ok(news) = desk.news.recv().await {
        let before = std::mem::replace(&mut announced, desk.posted());
        if properties(&emitter, &before, &announced).await.is_err()
            || signal(&emitter, news).await.is_err()
        {
            return;
        }
    }
}

async fn properties(to: &SignalEmitter<'_>, before: &Posted, now: &Posted) -> zbus::Result<()> {
    let pairs = now.properties().into_iter().zip(before.properties());
    let changed: HashMap<_, _> = pairs
        .filter_map(|(new, old)| (new != old).then_some(new))
        .collect();
    if changed.is_empty() {
        return Ok(());
    }
    Properties::properties_changed(to, NAME.try_into()?, changed, Default::default()).await
}

async fn signal(to: &SignalEmitter<'_>, news: News) -> zbus::Result<()> {
    match news {
        News::Properties => Ok(()),
        News::Fault(it) => {
            let channel = it.channel.unwrap_or_default();
            Hand::fault(to, &it.code, &channel, &it.cause, &it.remedy).await
        }
        News::FaultCleared(it) => {
            Hand::fault_cleared(to, &it.code, &it.channel.unwrap_or_default()).await
        }
        News::Warning(it) => {
            let channel = it.channel.unwrap_or_default();
            Hand::warning(to, &it.code, &channel, &it.cause, &it.remedy).await
        }
        News::Grip(grip) => Hand::grip_has_changed(to, &grip).await,
        News::Setting { key, value } => Hand::setting_changed(to, key, &value).await,
        News::Recalibrated {
            channel,
            changed,
            text,
        } => Hand::recalibrated(to, &channel, changed, &text).await,
        News::CalibrationEnded { accepted, message } => {
            Hand::calibration_ended(to, accepted, &message).await
        }
    }
}
