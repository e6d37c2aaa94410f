//! A crash changes nothing for the hand; a clean stop opens it slowly.

use std::fs;

use myod::internals::daemon::api::Status;
use myod_core::State;

use crate::{
    harness::{Bus, Process, Signal, run},
    wired::Wired,
};

#[test]
fn long_grip_is_kept_through_a_kill_a_panic_and_a_hang_and_control_returns() {
    let mut wired = Wired::gripping();
    let sabotage = [(Signal::USR1, "panicked"), (Signal::USR2, "has hung")];
    let sabotage = sabotage.into_iter().filter(|_| cfg!(debug_assertions));
    for (signal, words) in [(Signal::KILL, "")].into_iter().chain(sabotage) {
        wired.hand.daemon.signal(signal);
        let ended = wired.hand.daemon.wait();
        assert!(
            !ended.status.success() && ended.stderr.contains(words),
            "{ended:?}"
        );
        wired.hand.restart();
        wired.let_pass(0.2);
        let status = wired.hand.status();
        assert!(
            status.closure > 0.99 && status.state != State::Running,
            "{status:?}"
        );
        wired.assert_held();
    }
    wired.open_and_grip_again();
}

#[test]
fn long_stop_outlives_a_crash_and_release_still_opens() {
    let mut wired = Wired::gripping();
    wired.hand.client.stop().unwrap();
    wired.exert(0.0);
    wired.hand.restart();
    wired.let_pass(0.8);
    assert_eq!(wired.hand.status().state, State::Stopped);
    wired.assert_held();
    wired.hand.client.release().unwrap();
    wired.until_closure("letting go", |closure| closure < 0.01);
    wired.hand.client.resume().unwrap();
    wired
        .hand
        .until("arming", |status| status.state == State::Running);
}

#[test]
fn long_clean_stop_opens_slowly_against_the_muscle_and_ends_the_pulses() {
    let mut wired = Wired::gripping();
    wired.hand.daemon.stop().succeeds();
    wired.assert_let_go_slowly();
}

#[test]
fn long_let_go_opens_a_hand_whose_daemon_died_and_whose_config_is_broken() {
    let mut wired = Wired::gripping();
    let let_go = ["--let-go", "--state-dir", "state"];
    let other_bus = Bus::start();
    for second in [
        &let_go[..],
        &["--bus", &other_bus.address(), "--state-dir", "other"],
    ] {
        run(&mut wired.myod(second)).fails(1, &["another myod"]);
    }
    wired.hand.daemon.kill();
    fs::write(wired.hand.path("myod.toml"), "rate_hz = fast").unwrap();
    run(&mut wired.myod(&["--state-dir", "state"])).fails(78, &["myod.toml"]);
    wired.assert_held();
    run(&mut wired.myod(&let_go)).succeeds();
    wired.assert_let_go_slowly();
}

#[test]
fn reload_and_changes_leave_a_grip_alone() {
    let wired = Wired::gripping();
    wired.hand.client.set("control.speed", "0.5").unwrap();
    wired.hand.client.start_recording().unwrap();
    let config = fs::read_to_string(wired.hand.path("myod.toml")).unwrap();
    fs::write(
        wired.hand.path("myod.toml"),
        config.replace("rate_hz = 100", "rate_hz = 120"),
    )
    .unwrap();
    wired.hand.daemon.signal(Signal::HUP);
    wired
        .hand
        .until("the new rate", |status| status.timing.rate_hz == 120.0);
    wired.assert_held();
}

#[test]
fn stuck_bus_and_chip_reset_are_reported_and_control_returns_by_itself() {
    let wired = Wired::start();
    assert_eq!(
        wired.hand.status().timing.chip_resets,
        0,
        "a cold start is no reset"
    );
    wired.chips.simulator.remote().stick_bus(true);
    let status = wired.hand.until("the fault", |status| {
        status.faults.iter().any(|fault| fault.code == "bus-stuck")
    });
    assert_eq!(status.state, State::Fault);
    wired.hand.client.set("control.gain", "1.1").unwrap();
    wired.chips.simulator.remote().stick_bus(false);
    wired
        .hand
        .until("recovery", |status| status.state == State::Running);
    wired.grip();
    wired.chips.simulator.world().reset_pca9685();
    let warned = |status: &Status| status.warnings.iter().any(|it| it.code == "chip-reset");
    let timing = wired.hand.until("the reset", warned).timing;
    assert!(timing.chip_resets > 0 && timing.bus_outages > 0);
}

#[test]
fn long_a_loose_contact_at_a_start_is_waited_for_and_the_grip_holds() {
    let mut wired = Wired::gripping();
    let waits_for = |status: &Status, chip: &str| {
        (status.warnings.iter()).any(|it| it.code == "chip-missing" && it.cause.contains(chip))
    };
    wired.hand.daemon.kill();
    wired.chips.simulator.world().faults.silent = vec![0x40, 0x48];
    wired.hand.restart();
    for (chip, still_silent) in [("ADS1115 at 0x48", vec![0x40]), ("PCA9685 at 0x40", vec![])] {
        wired.hand.until(chip, |status| {
            waits_for(status, chip) && status.state == State::Fault
        });
        wired.let_pass(0.5);
        wired.chips.simulator.world().faults.silent = still_silent;
    }
    wired.hand.until("every chip", |status| {
        !waits_for(status, "") && status.closure > 0.99
    });
    wired.assert_held();
    wired.open_and_grip_again();
}

#[test]
fn long_a_daemon_that_falls_short_of_its_rate_says_so() {
    let wired = Wired::start();
    wired.chips.simulator.world().faults.i2c_overhead_s = Some(0.013);
    wired.hand.until("the warning", |status| {
        (status.warnings.iter())
            .any(|it| it.code == "rate-missed" && it.cause.contains("not at 100 Hz"))
    });
}

#[test]
fn service_waits_for_a_lock_that_is_held_briefly() {
    let mut wired = Wired::start();
    let bus = Bus::start();
    let mut command = wired.myod(&["--bus", &bus.address(), "--state-dir", "other"]);
    let mut service = Process::spawn(command.env("NOTIFY_SOCKET", wired.hand.path("notify")));
    wired.let_pass(1.0);
    assert!(service.is_running() && !service.log().contains("controlling"));
    wired.hand.daemon.kill();
    service.until_logged("controlling");
}
