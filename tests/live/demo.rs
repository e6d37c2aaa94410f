use crate::{
    assert_says,
    harness::{myoctl, run},
    terminal::{Terminal, UP},
};

#[test]
fn with_no_terminal_it_sums_up_minutes_of_wear() {
    let text = run(myoctl().arg("demo")).succeeds();
    assert_says(
        &text,
        &[
            "grasp 1",
            "fault: ",
            "the fault has cleared",
            "1 fault, 1 recalibration",
        ],
    );
}

#[test]
fn the_virtual_hand_closes_for_each_grasp_in_every_mode() {
    for mode in [
        "on-off",
        "proportional",
        "levels",
        "fingers",
        "two-site",
        "patterns",
    ] {
        let summary =
            run(myoctl().args(["demo", "--mode", mode, "--seconds", "19", "--json"])).json();
        let counts =
            ["grasps", "hand_closings", "faults"].map(|name| summary[name].as_u64().unwrap());
        assert_eq!(counts, [3, 3, 0], "{summary:#}");
    }
}

#[test]
fn in_a_terminal_keys_work_the_muscle_and_break_a_lead() {
    let mut command = myoctl();
    command.args(["demo", "--mode", "on-off"]);
    let mut terminal = Terminal::run(command);
    terminal.until_shown(&["RUNNING", "virtual hand"]);
    terminal.press(&UP.repeat(4));
    terminal.until_shown(&["effort 100 %", "100 % closed"]);
    terminal.press("m");
    terminal.until_shown(&["mode proportional", "RUNNING"]);
    terminal.press("b");
    terminal.until_shown(&["FAULT", "Fault: "]);
    terminal.press("q");
    assert!(terminal.wait().success());
}
