//! Life under a service manager: readiness, the watchdog, reloads, the log and a bus that restarts.

use std::{fs, os::unix::net::UnixDatagram};

use myod::internals::hardware::{Clock, MonotonicClock};

use crate::{
    REFERENCE_CONFIG, folder_with,
    harness::{Bus, Hand, PATIENCE, Process, Signal, myod, until},
};

/// A simulation with `myod.toml` as its config, and the socket that it notifies.
fn supervised() -> (Hand, UnixDatagram) {
    let folder = folder_with(&[("myod.toml", REFERENCE_CONFIG)]);
    let path = folder.path().join("notify");
    let socket = UnixDatagram::bind(&path).unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut command = myod();
    command.args(["--sim", "--config", "myod.toml"]);
    command
        .env("NOTIFY_SOCKET", path)
        .env("WATCHDOG_USEC", "400000");
    (Hand::start(command, Bus::start(), folder), socket)
}

/// All that is notified up to and with the first message that has `words`.
fn hear(socket: &UnixDatagram, words: &str) -> String {
    let (mut heard, mut message) = (String::new(), [0; 4096]);
    until(words, || {
        let length = socket.recv(&mut message).unwrap();
        heard += &String::from_utf8_lossy(&message[..length]);
        heard.contains(words).then(|| heard.clone())
    })
}

#[test]
#[cfg(debug_assertions)]
fn long_watchdog_is_fed_only_while_the_control_loop_advances() {
    let (mut hand, socket) = supervised();
    hear(&socket, "READY=1");
    for _ in 0..3 {
        hear(&socket, "WATCHDOG=1");
    }
    hand.daemon.signal(Signal::USR2);
    socket.set_nonblocking(true).unwrap();
    let drain = || std::iter::from_fn(|| socket.recv(&mut [0; 64]).ok()).count();
    let mut cycles = 0;
    hand.until("the hang", |status| {
        std::thread::sleep(std::time::Duration::from_millis(200));
        drain();
        std::mem::replace(&mut cycles, status.timing.cycles) == cycles
    });
    hand.daemon.wait().fails(1, &["has hung"]);
    assert!(drain() <= 1, "the watchdog was fed while the loop hung");
}

#[test]
fn reload_applies_a_new_config_or_keeps_the_old_one_and_says_why() {
    let (mut hand, socket) = supervised();
    hear(&socket, "READY=1");
    let reload = |from: &str, to: &str| {
        fs::write(hand.path("myod.toml"), REFERENCE_CONFIG.replace(from, to)).unwrap();
        let asked_us = MonotonicClock.now().as_micros();
        hand.daemon.signal(Signal::HUP);
        let heard = hear(&socket, "READY=1");
        let (_, stamp) = heard.split_once("RELOADING=1\nMONOTONIC_USEC=").unwrap();
        let stamp_us = stamp.lines().next().unwrap().parse().unwrap();
        assert!((asked_us..=MonotonicClock.now().as_micros()).contains(&stamp_us));
        (heard, hand.status())
    };
    let (heard, status) = reload("rate_hz = 200", "rate_hz = 20000");
    let kept = status
        .warnings
        .iter()
        .find(|warning| warning.code == "config-kept");
    assert!(kept.unwrap().cause.contains("rate_hz") && heard.contains("rate_hz"));
    assert_eq!(status.timing.rate_hz, 200.0);

    let (_, status) = reload("closed_us = 2000", "closed_us = 1800");
    assert!(status.servos[0].closed_us == 1800.0 && status.calibrated);
    assert!(
        status
            .warnings
            .iter()
            .all(|warning| warning.code != "config-kept")
    );

    let (_, status) = reload("sensor = \"low-cost\"", "sensor = \"envelope\"");
    assert!(
        !status.calibrated,
        "a calibration must not pass to another kind of sensor"
    );
    assert!(
        status
            .warnings
            .iter()
            .any(|warning| warning.code == "profile-mismatch")
    );

    let (_, status) = reload("", "");
    assert!(
        status.calibrated,
        "the calibration comes back with its sensor"
    );
    assert!(
        status
            .warnings
            .iter()
            .all(|warning| warning.code != "profile-mismatch")
    );

    hand.daemon.signal(Signal::INT);
    hear(&socket, "STOPPING=1");
    socket.shutdown(std::net::Shutdown::Both).unwrap();
    hand.daemon.wait().succeeds();
}

#[test]
fn hand_works_with_no_bus_and_joins_one_that_appears_or_restarts() {
    let mut bus = Bus::start();
    bus.kill();
    let daemon = Process::spawn(myod().args(["--sim", "--bus", &bus.address()]));
    daemon.until_logged("cannot join");
    let mut cycles = 0;
    for _ in 0..2 {
        bus.restart();
        let client = bus.client();
        let status = until("myod to join", || client.status().ok());
        assert!(std::mem::replace(&mut cycles, status.timing.cycles) < cycles);
        // The second time, this needs the first jog to have ended with its bus.
        client.jog("thumb", 1200.0).unwrap();
        bus.kill();
    }
}

#[test]
fn flood_of_events_is_cut_short_in_the_log_and_counted() {
    let hand = Hand::simulated(&[]);
    for _ in 0..120 {
        hand.client.resume().unwrap();
    }
    hand.daemon.until_logged("lines were left out");
    assert!(hand.daemon.log().lines().count() < 110);
}
