use crate::{
    assert_says,
    harness::{Bus, Hand, myoctl, run},
};

#[test]
fn status_shows_the_state_and_the_loops_timing() {
    let hand = Hand::simulated(&[]);
    hand.until("some cycles", |status| status.timing.achieved_rate_hz > 0.0);
    let text = hand.myoctl(&["status"]).succeeds();
    assert_says(
        &text,
        &[
            "mode on-off",
            "grip power",
            "channel forearm:",
            "achieved, of 200 Hz",
            "overruns",
            "99th percentile",
            "█",
        ],
    );
    assert!(
        text.lines().all(|line| line.chars().count() <= 80),
        "{text}"
    );

    let status = hand.myoctl(&["status", "--json"]).json();
    assert_eq!(
        (&status["mode"], &status["grip"]),
        (&"on-off".into(), &"power".into())
    );
    assert!(status["state"].is_string() && status["closure"].is_number());
    let bins = status["timing"]["lateness"].as_array().unwrap();
    assert!(bins.iter().any(|bin| bin["count"] != 0));
}

#[test]
fn with_no_daemon_every_command_says_how_to_start_one() {
    let (bus, folder) = (Bus::start(), tempfile::tempdir().unwrap());
    let commands = [
        "status",
        "get",
        "get control.gain",
        "set control.gain 2",
        "reset",
        "undo",
        "recalibrate",
        "history",
        "stop",
        "resume",
        "release",
        "grip",
        "servo",
        "calibrate",
        "profile",
        "monitor",
        "record out.csv",
        "practice",
    ];
    for words in commands {
        let mut command = myoctl();
        command
            .args(["--bus", &bus.address()])
            .args(words.split(' '))
            .current_dir(&folder);
        run(&mut command).fails(1, &["myod is not running", "systemctl start myod"]);
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_bus_that_is_missing_or_mistyped_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let missing = format!("unix:path={}/none", folder.path().display());
    run(myoctl().args(["--bus", &missing, "status"]))
        .fails(1, &["cannot reach", &missing, "--bus"]);
    run(myoctl().args(["--bus", "sesion", "status"])).fails(2, &["sesion", "system, session"]);
}
