use myod::internals::daemon::api::Activity;

use crate::{
    assert_says,
    harness::Hand,
    terminal::{RIGHT, Terminal, UP},
};

fn thumb_stops(hand: &Hand) -> (f32, f32) {
    let thumb = &hand.status().servos[0];
    (thumb.open_us, thumb.closed_us)
}

fn resting_hand() -> Hand {
    let hand = Hand::simulated(&[]);
    hand.client.prompt("rest", 0.0).unwrap();
    hand
}

#[test]
fn end_stops_are_set_reversed_kept_and_reset() {
    let mut hand = resting_hand();
    assert_says(
        &hand.myoctl(&["servo"]).succeeds(),
        &["thumb 1000 µs 2000 µs config"],
    );
    hand.myoctl(&["servo", "thumb", "--closed", "1800"])
        .succeeds();
    assert_says(
        &hand.myoctl(&["servo", "thumb", "--reverse"]).succeeds(),
        &["thumb 1800 µs 1000 µs myoctl"],
    );
    hand.restart();
    assert_eq!(thumb_stops(&hand), (1800.0, 1000.0));

    hand.myoctl(&["servo", "thumb", "--open", "3000"])
        .fails(2, &["500 to 2500"]);
    hand.myoctl(&["servo", "thumb", "--open", "1000"])
        .fails(1, &["µs"]);
    hand.myoctl(&["servo", "wrist"])
        .fails(1, &["wrist", "thumb, fingers"]);
    assert_eq!(thumb_stops(&hand), (1800.0, 1000.0));
    hand.myoctl(&["servo", "thumb", "--reset"]).succeeds();
    assert_eq!(thumb_stops(&hand), (1000.0, 2000.0));
}

#[test]
fn a_jog_arrives_and_gives_the_hand_back() {
    let hand = resting_hand();
    let thumb = hand
        .myoctl(&[
            "servo",
            "thumb",
            "--jog",
            "1100",
            "--seconds",
            "0.01",
            "--json",
        ])
        .json();
    assert!((thumb["pulse_us"].as_f64().unwrap() - 1100.0).abs() <= 1.0);
    assert_eq!(hand.status().activity, None);
}

#[test]
fn keys_jog_and_mark_and_only_enter_saves() {
    let hand = resting_hand();
    for (last_key, verdict, open_us) in [
        ("q", "Nothing was changed", 1000.0),
        ("\r", "Saved", 1030.0),
    ] {
        hand.until("an open hand", |status| {
            status.servos[0].pulse_us.is_none_or(|us| us == 1000.0)
        });
        let mut terminal = Terminal::run(hand.myoctl_command(&["servo", "thumb"]));
        terminal.until_shown(&["pulse   1000 µs"]);
        assert_eq!(hand.status().activity, Some(Activity::Jog));
        terminal.press(&format!("{UP}{RIGHT}o"));
        terminal.until_shown(&["open    1030 µs"]);
        hand.until("the jog", |status| {
            status.servos[0].pulse_us == Some(1030.0)
        });
        terminal.press(last_key);
        assert!(terminal.wait().success());
        terminal.until_shown(&[verdict]);
        assert_eq!(
            (thumb_stops(&hand).0, hand.status().activity),
            (open_us, None)
        );
        hand.client.release().unwrap();
    }
}
