//! Times as a clock shows them, and the ticks along the timeline.

use super::band::Axis;

const MOST_TICKS_IN_VIEW: f64 = 12.0;
const TICK_STEPS_S: [f64; 17] = [
    0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0,
    3600.0,
];

/// As minutes and seconds, with hours where there are any.
pub fn clock(time_s: f64, decimals: usize) -> String {
    let unit = 10_f64.powi(decimals as i32);
    let time_s = (time_s * unit).round() / unit;
    let (minutes, width) = (
        (time_s / 60.0) as u64,
        if decimals == 0 { 2 } else { 3 + decimals },
    );
    let seconds = format!("{:0width$.decimals$}", time_s % 60.0);
    match minutes / 60 {
        0 => format!("{minutes}:{seconds}"),
        hours => format!("{hours}:{:02}:{seconds}", minutes % 60),
    }
}

pub fn ruler(axis: Axis, zoom: usize) -> String {
    let least_s = axis.duration_s / zoom as f64 / MOST_TICKS_IN_VIEW;
    let step_s = TICK_STEPS_S
        .into_iter()
        .find(|&step_s| step_s >= least_s)
        .unwrap_or((least_s / 3600.0).ceil() * 3600.0);
    let decimals = (-step_s.log10()).ceil().max(0.0) as usize;
    let tick = |number: usize| {
        let at_s = number as f64 * step_s;
        format!(
            "<i style=\"left:{:.3}%\">{}</i>",
            axis.percent(at_s),
            clock(at_s, decimals)
        )
    };
    let ticks: String = (0..(axis.duration_s / step_s).ceil() as usize)
        .map(tick)
        .collect();
    format!("<div class=\"ruler zoom{zoom}\">{ticks}</div>\n")
}
