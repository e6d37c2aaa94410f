//! `myoctl replay` with a profile.

use std::path::Path;

use crate::{desk::Desk, harness};

#[test]
fn summary_counts_the_grasps() {
    let desk = Desk::calibrated();
    let summary = desk
        .myoctl("replay wear.csv --profile p.toml --json")
        .json();
    assert_eq!(
        (&summary["grasps"], &summary["samples"]),
        (&3.into(), &7000.into())
    );
    assert!((5.7..6.3).contains(&summary["closed_s"].as_f64().unwrap()));
    let words = desk.myoctl("replay wear.csv --profile p.toml").succeeds();
    assert!(
        words
            .lines()
            .any(|line| line.split_whitespace().eq(["Grasps", "3"])),
        "{words}"
    );
}

#[test]
fn trace_has_its_columns_and_100_rows_a_second_at_any_rate() {
    let desk = Desk::calibrated();
    for rate_hz in [50.0_f64, 260.0, 500.0, 10_000.0] {
        desk.myoctl(&format!(
            "replay wear.csv --profile p.toml --trace t.csv --rate {rate_hz}"
        ))
        .succeeds();
        let trace = desk.read("t.csv");
        let mut lines = trace.lines();
        assert_eq!(
            lines.next(),
            Some("time,state,intent,grip,closure,flexor_effort,flexor_level")
        );
        let times_s: Vec<f64> = lines
            .map(|line| line.split(',').next().unwrap().parse().unwrap())
            .collect();
        assert!(
            times_s
                .windows(2)
                .all(|pair| pair[1] - pair[0] <= rate_hz.recip().max(0.01) + 1e-6)
        );
        assert!(times_s[0] == 0.0 && (times_s.last().unwrap() - 6999.0 / rate_hz).abs() < 1e-6);
    }
}

#[test]
fn nothing_looks_ahead_or_at_a_label() {
    let desk = Desk::calibrated();
    let wear = desk.read("wear.csv").replace("full", "rest");
    desk.write(
        "cut.csv",
        wear.split_inclusive('\n').take(3100).collect::<String>(),
    );
    desk.myoctl("replay wear.csv --profile p.toml --trace whole.csv")
        .succeeds();
    desk.myoctl("replay cut.csv --profile p.toml --trace part.csv")
        .succeeds();
    let part = desk.read("part.csv");
    let (all_but_the_last_row, _) = part.trim_end().rsplit_once('\n').unwrap();
    assert!(desk.read("whole.csv").starts_with(all_but_the_last_row));
}

#[test]
fn channels_match_by_name_and_else_by_position() {
    let desk = Desk::calibrated();
    let grasps = |channels: &[&str], flags: &str| {
        desk.record("other.csv", channels, &["rest", "full", "rest"]);
        desk.myoctl(&format!("replay other.csv --profile p.toml --json{flags}"))
            .json()["grasps"]
            .clone()
    };
    assert_eq!(grasps(&["a", "b"], ""), 1);
    assert_eq!(grasps(&["a", "Flexor"], ""), 0);
    assert_eq!(grasps(&["a", "flexor"], " --channel a"), 1);
}

#[test]
fn channel_name_stays_text_in_the_trace() {
    let desk = Desk::new();
    desk.record("fit.csv", &["=cmd|calc"], &["rest", "full", "rest"]);
    desk.myoctl("calibrate --from fit.csv --sensor envelope --profile p.toml")
        .succeeds();
    desk.myoctl("replay fit.csv --profile p.toml --trace t.csv")
        .succeeds();
    assert!(desk.read("t.csv").contains(",'=cmd|calc_effort,"));
}

#[test]
fn what_cannot_be_replayed_is_refused_with_the_remedy() {
    let desk = Desk::calibrated();
    desk.myoctl("replay wear.csv").fails(2, &["--profile"]);
    desk.myoctl("replay absent.csv --profile p.toml")
        .fails(1, &["absent.csv"]);
    desk.myoctl("replay wear.csv --profile p.toml --rate 10")
        .fails(1, &["50 to 10000 Hz"]);
    desk.myoctl("replay wear.csv --profile p.toml --set control.mode=two-site")
        .fails(1, &["calibrate --mode two-site"]);
    desk.myoctl("replay wear.csv --profile p.toml --trace wear.csv")
        .fails(2, &["would overwrite"]);
    desk.myoctl("replay wear.csv --profile p.toml --trace /dev/full")
        .fails(1, &["cannot write the trace"]);
}

#[test]
fn real_electrode_gives_its_twenty_grasps() {
    let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/files");
    if !files.is_dir() {
        return eprintln!("skipped: {} is absent", files.display());
    }
    let profile = Desk::new();
    let myoctl = |words: &str, file: &str| {
        let mut command = harness::myoctl();
        command.args(words.split(' ')).arg(files.join(file));
        harness::run(command.arg("--profile").arg(profile.path("p.toml")))
    };
    myoctl(
        "calibrate --sensor ottobock --mode on-off --from",
        "ottobock_fit.csv",
    )
    .succeeds();
    assert_eq!(
        myoctl("replay --json", "ottobock_wear.csv").json()["grasps"],
        20
    );
}
