//! A replay's summary in words.

use crate::{
    analysis::replay::{Difference, Summary},
    cli::output::table,
};

pub fn describe(summary: &Summary) -> String {
    let share = |span_s: f64| {
        format!(
            "{span_s:.1} s ({:.0} %)",
            100.0 * span_s / summary.duration_s
        )
    };
    let armed = match summary.armed_at_s {
        Some(at_s) => format!("after {at_s:.1} s"),
        None => "never: the hand follows EMG only after 0.3 s of clean rest".into(),
    };
    let mut rows = vec![
        (
            "Replayed",
            format!(
                "{:.1} s at {:.0} Hz, in {} mode",
                summary.duration_s, summary.rate_hz, summary.mode
            ),
        ),
        ("Armed", armed),
        ("Grasps", summary.grasps.to_string()),
        ("Closed", share(summary.closed_s)),
        ("Grip changes", summary.grip_changes.to_string()),
        ("Triggers", summary.triggers.to_string()),
        (
            "Recalibrations",
            format!(
                "{} made, of {} due",
                summary.recalibrations, summary.recalibrations_due
            ),
        ),
        ("In a fault", share(summary.fault_s)),
    ];
    for (kind, troubles) in [("Fault", &summary.faults), ("Warning", &summary.warnings)] {
        rows.extend(troubles.iter().map(|trouble| {
            let (times, at_s) = (trouble.times, trouble.first_at_s);
            (
                kind,
                format!("{times}× from {at_s:.1} s: {}", trouble.explanation),
            )
        }));
    }
    rows.extend(
        summary
            .lost_samples
            .map(|lost| ("Lost samples", lost.to_string())),
    );
    rows.extend(
        summary
            .difference
            .map(|difference| ("Against the daemon", compared(difference))),
    );
    table(
        &[],
        rows.into_iter().map(|(name, value)| [name.into(), value]),
    )
}

fn compared(
    Difference {
        samples,
        first_at_s,
        largest,
    }: Difference,
) -> String {
    match first_at_s {
        None => "the same closure at every sample".into(),
        Some(at_s) => format!(
            "the closure differs at {samples} samples, first at {at_s:.3} s, by up to {largest:.3}"
        ),
    }
}
