//! Servos last: no dither, no joint starts, rest when idle, and a budget for heat.

use crate::{
    hands::{Wearing, armed, armed_on, assert_near, five_fingered},
    rig::{Rig, builds},
};
use myod_core::{Command, Event};

const WITH_LOAD: &str = "[load]\ninput = 3\nsupply_v = 3.3\nfree_v = 0.5\nfirm_v = 2.0\n";

#[test]
fn pulses_do_not_dither_while_holding() {
    for (mode, effort, most_changes) in [
        ("on-off", 0.8, 0),
        ("levels", 0.5, 0),
        ("proportional", 0.5, 25),
    ] {
        let mut rig = armed(mode, 1);
        rig.hold(&[effort], 2.0);
        let since_s = rig.time_s();
        rig.run(10.0);
        let mut widths_us: Vec<_> = rig
            .pulses
            .since(since_s)
            .of(1)
            .map(|pulse| pulse.width_us)
            .collect();
        assert!(widths_us.len() > 490);
        widths_us.dedup();
        assert!(widths_us.len() <= 1 + most_changes, "{mode}: {widths_us:?}");
    }
}

#[test]
fn five_servos_never_start_together() {
    let mut rig = armed_on(five_fingered("fingers", 5));
    for (effort, from) in [(1.0, 0.0), (0.0, 1.0)] {
        let mut starts_s = [None; 5];
        rig.exert(&[effort; 5]);
        rig.watch(1.0, |rig| {
            for (start_s, &bend) in starts_s.iter_mut().zip(&rig.snapshot().positions) {
                *start_s = start_s.or((bend != from).then(|| rig.time_s()));
            }
        });
        let mut starts_s = starts_s.map(Option::unwrap);
        starts_s.sort_by(f64::total_cmp);
        assert!(
            starts_s.windows(2).all(|pair| pair[1] - pair[0] > 0.018),
            "{starts_s:?}"
        );
    }
}

#[test]
fn pulses_end_when_the_hand_is_idle_and_open_but_never_while_it_holds() {
    let mut rig = armed("two-site", 2);
    rig.hold(&[1.0], 1.0);
    rig.hold(&[], 20.0);
    assert!(rig.world().hand.is_driven());
    rig.hold(&[0.0, 1.0], 1.0);
    rig.hold(&[], 6.0);
    assert!(!rig.world().hand.is_driven());
    rig.hold(&[1.0], 0.6);
    assert_near(rig.closure(), 1.0, 0.01);
    rig.assert_safe();
}

#[test]
fn ten_minutes_of_stall_ease_the_grip_gently_with_a_warning_and_drop_nothing() {
    for more in ["", WITH_LOAD] {
        let mut rig = armed_on(builds::envelopes(
            "two-site",
            2,
            &format!("{more}{}", builds::WITH_BUTTON),
        ));
        rig.world().hand.object_at = Some(0.6);
        rig.hold(&[1.0], 3.0);
        rig.hold(&[], 1.0);
        let stalled_a = rig.world().hand.current_a();
        let mut warned = false;
        for _ in 0..600 {
            let (least, most) = rig.span(1.0);
            warned |= rig.warning_codes() == ["servo-strain"];
            assert!(
                most - least < 0.02 && (warned || most == least),
                "{least} to {most}"
            );
            assert!(rig.closure() > 0.599 && rig.world().hand.current_a() > 0.0);
        }
        let eased_a = rig.world().hand.current_a();
        assert!(
            warned && eased_a < 0.7 * stalled_a,
            "from {stalled_a} A to {eased_a} A"
        );
    }
}

/// A hand with a load input before a hard object, at each of four phases of the servos' frame.
fn hands_before_an_object(settings: &[(&str, &str)]) -> impl Iterator<Item = Rig> {
    [0.0, 0.005, 0.01, 0.015].into_iter().map(move |phase_s| {
        let mut rig = armed_on(builds::envelopes("on-off", 1, WITH_LOAD));
        for (key, value) in settings {
            rig.set(key, value);
        }
        rig.run(1.0 + phase_s);
        rig.world().hand.object_at = Some(0.4);
        rig
    })
}

#[test]
fn with_a_load_input_fingers_stop_on_contact_and_effort_sets_the_force() {
    for effort in [0.3, 0.5, 0.9] {
        for mut rig in hands_before_an_object(&[]) {
            assert!(rig.hold(&[effort], 3.0).1 < 0.75);
            assert_near(rig.world().hand.load(), effort, 0.15);
            assert_eq!(rig.hold(&[], 1.0).0, 0.0);
        }
    }
}

#[test]
fn latched_grip_reaches_the_force_of_its_contraction_after_that_has_ended() {
    for effort in [0.5, 0.9] {
        for mut rig in hands_before_an_object(&[("control.latch", "true")]) {
            rig.hold(&[effort], 0.25);
            rig.hold(&[], 3.0);
            assert_near(rig.world().hand.load(), effort, 0.15);
        }
    }
}

#[test]
fn grip_that_rest_closes_is_firm_with_a_load_input() {
    for mut rig in hands_before_an_object(&[("control.contraction", "opens")]) {
        rig.hold(&[0.8], 1.0);
        rig.hold(&[], 3.0);
        assert_near(rig.world().hand.load(), 1.0, 0.1);
    }
}

#[test]
fn easing_relieves_the_servo_that_is_strained_and_no_other() {
    let mut rig = armed("two-site", 2);
    rig.command(Command::SelectGrip(
        rig.config.hand().grip_named("key").unwrap(),
    ));
    rig.hold(&[1.0], 1.0);
    rig.hold(&[], 115.0);
    let [thumb, fingers, ..] = rig.snapshot().positions;
    assert_near(fingers, 0.8, 0.001);
    assert_near(thumb, 0.8, 0.001);
    assert!(rig.snapshot().heat[0] < 0.8 && rig.snapshot().heat[1] == 1.0);
}

/// Holds something for a time, while the load input reads `load`, or truly if that is `None`.
fn hold_reading(rig: &mut Rig, efforts: &[f32], load: Option<f32>, seconds: f64) {
    rig.exert(efforts);
    for _ in 0..(seconds * 200.0) as usize {
        rig.step_with(|frame| frame.auxiliary.load = load.or(frame.auxiliary.load));
    }
}

#[test]
fn load_input_stuck_at_zero_warns_keeps_the_grip_and_leaves_heat_to_the_budget() {
    for breaks_in_mid_grip in [false, true] {
        let mut rig = armed_on(builds::envelopes("two-site", 2, WITH_LOAD));
        rig.world().hand.object_at = Some(0.6);
        hold_reading(&mut rig, &[1.0], (!breaks_in_mid_grip).then_some(0.0), 3.0);
        hold_reading(&mut rig, &[], (!breaks_in_mid_grip).then_some(0.0), 1.0);
        let held = rig.snapshot().closure;
        hold_reading(&mut rig, &[], Some(0.0), 6.0);
        assert_eq!(
            (rig.warning_codes(), rig.snapshot().closure),
            (vec!["load-input-broken".into()], held)
        );
        hold_reading(&mut rig, &[], Some(0.0), 200.0);
        assert!(rig.warning_codes().contains(&"servo-strain".into()));
        assert!(rig.snapshot().closure < held && rig.closure() > 0.599);
    }
}

#[test]
fn load_input_stuck_high_warns_and_does_not_keep_the_hand_from_closing() {
    let mut rig = armed_on(builds::envelopes("on-off", 1, WITH_LOAD));
    hold_reading(&mut rig, &[], Some(1.8), 6.0);
    hold_reading(&mut rig, &[1.0], Some(1.8), 1.0);
    assert_eq!(
        (rig.warning_codes(), rig.snapshot().closure),
        (vec!["load-input-broken".into()], 1.0)
    );
}

#[test]
fn empty_fist_is_no_wiring_fault_on_a_load_input_that_has_worked() {
    let mut rig = armed_on(builds::envelopes("on-off", 1, WITH_LOAD));
    for object_at in [Some(0.5), None] {
        rig.world().hand.object_at = object_at;
        rig.hold(&[1.0], 8.0);
        rig.hold(&[], 1.0);
    }
    assert_eq!(rig.count(|event| matches!(event, Event::Warning(_))), 0);
}
