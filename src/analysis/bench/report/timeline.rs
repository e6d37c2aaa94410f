//! Lanes that share one time axis, which zooms and scrolls with no script.
//!
//! Each lane is an SVG that stretches to any width. Its words are HTML, so that they do not.

use super::super::sheet::significant;
use super::band::{Axis, Band, HEIGHT, Scale};
use super::hand::{HandLog, SiteLog};
use super::{ChannelReport, html};
use crate::control::site::Bounds;

const ZOOMS: [usize; 3] = [1, 4, 16];
/// A zoom is offered if it leaves this many columns in view.
const FEWEST_IN_VIEW: usize = 300;
const MOST_TICKS_IN_VIEW: f64 = 12.0;
const TICK_STEPS_S: [f64; 17] = [
    0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0,
    3600.0,
];
/// A ribbon keeps this many of its longest stretches.
const MOST_STRETCHES: usize = 2000;
/// The effort lane reaches past full effort.
const EFFORTS: Scale = Scale {
    low: 0.0,
    high: 1.5,
};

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

pub fn draw(
    axis: Axis,
    labels: &[(f64, String)],
    channels: &[ChannelReport],
    hand: Option<&HandLog>,
) -> String {
    let zooms = || {
        ZOOMS
            .into_iter()
            .filter(|&zoom| zoom == 1 || axis.columns / zoom >= FEWEST_IN_VIEW)
    };
    let button = |zoom| {
        let checked = if zoom == 1 { " checked" } else { "" };
        format!(
            "<input type=\"radio\" name=\"zoom\" id=\"zoom{zoom}\"{checked}><label for=\"zoom{zoom}\">{zoom}×</label>"
        )
    };
    let rulers: String = zooms().map(|zoom| ruler(axis, zoom)).collect();
    let mut lanes = ribbon(
        axis,
        "Label",
        labels
            .iter()
            .map(|(at_s, label)| (*at_s, label.as_str(), "")),
    );
    for channel in channels {
        lanes += &signal_lane(axis, channel);
        let site = hand.and_then(|hand| hand.sites.iter().find(|site| site.name == channel.name));
        lanes += &match site.filter(|site| !site.bounds.is_empty()) {
            Some(site) => site_lanes(axis, site),
            None => Lane::fitting(&channel.amplitude_v).draw(
                axis,
                &format!("{}: amplitude, V", channel.name),
                "",
            ),
        };
    }
    lanes.extend(hand.map(|hand| hand_lanes(axis, hand)));
    format!(
        "<div class=\"timeline\">Zoom {}\n<div class=\"window\" tabindex=\"0\"><div class=\"strip\">{rulers}{lanes}{rulers}</div></div></div>\n",
        zooms().map(button).collect::<String>()
    )
}

fn ruler(axis: Axis, zoom: usize) -> String {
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

struct Lane<'a> {
    band: &'a Band,
    scale: Scale,
    class: &'static str,
    /// Shapes behind the band, and before it.
    behind: String,
    before: String,
}

impl<'a> Lane<'a> {
    fn new(band: &'a Band, scale: Scale, class: &'static str) -> Self {
        Self {
            band,
            scale,
            class,
            behind: String::new(),
            before: String::new(),
        }
    }

    fn fitting(band: &'a Band) -> Self {
        let (low, high) = band.extremes();
        Self::new(band, Scale { low, high }, "signal")
    }

    /// `key` is HTML.
    fn draw(&self, axis: Axis, title: &str, key: &str) -> String {
        let Self {
            class,
            behind,
            before,
            ..
        } = self;
        let [low, high] =
            [self.scale.low, self.scale.high].map(|value| significant(f64::from(value)));
        let title = html::text(title);
        format!(
            "<h3><span>{title}{key}</span></h3><div class=\"lane\"><div class=\"scale\"><b>{high}</b><b>{low}</b></div>\
             <svg role=\"img\" aria-label=\"{title}\" viewBox=\"0 0 {} {HEIGHT}\" preserveAspectRatio=\"none\">{behind}{}{before}</svg></div>\n",
            axis.columns,
            path(class, &self.band.outline(self.scale))
        )
    }
}

fn path(class: &str, shape: &str) -> String {
    format!("<path class=\"{class}\" d=\"{shape}\"/>")
}

fn key(class: &str, name: &str) -> String {
    format!("<small class=\"{class}\">{name}</small>")
}

/// Full-height boxes, of which those that touch become one.
fn shading(axis: Axis, class: &str, spans_s: impl Iterator<Item = (f64, f64)>) -> String {
    let mut boxes: Vec<(f64, f64)> = Vec::new();
    for (start_s, end_s) in spans_s {
        let (start, end) = (axis.x(start_s).floor(), axis.x(end_s).ceil());
        match boxes.last_mut() {
            Some((_, last_end)) if start <= *last_end => *last_end = end,
            _ => boxes.push((start, end)),
        }
    }
    path(
        class,
        &boxes
            .iter()
            .map(|(start, end)| format!("M{start} 0H{end}V{HEIGHT}H{start}z"))
            .collect::<String>(),
    )
}

fn signal_lane(axis: Axis, channel: &ChannelReport) -> String {
    let lane = Lane {
        behind: shading(axis, "contraction", channel.contractions_s.iter().copied()),
        ..Lane::fitting(&channel.volts)
    };
    lane.draw(
        axis,
        &format!("{}: signal, V", channel.name),
        &key("contraction", "contraction"),
    )
}

fn site_lanes(axis: Axis, site: &SiteLog) -> String {
    type Bound = fn(&Bounds) -> Option<f32>;
    const BOUNDS: [(&str, Bound); 4] = [
        ("rest", |bounds| Some(bounds.rest_v)),
        ("onset", |bounds| Some(bounds.onset_v)),
        ("half", |bounds| bounds.half_v),
        ("full", |bounds| Some(bounds.full_v)),
    ];
    let (low, high) = site.amplitude_v.extremes();
    let full_v = site
        .bounds
        .iter()
        .map(|(_, bounds)| bounds.full_v)
        .fold(f32::MIN, f32::max);
    let low = site
        .bounds
        .iter()
        .map(|(_, bounds)| bounds.rest_v)
        .fold(low, f32::min);
    // A fault's spike must not flatten the rest.
    let high = high
        .max(low + 1.1 * (full_v - low))
        .min(low + 2.0 * (full_v - low));
    let mut amplitude = Lane::new(&site.amplitude_v, Scale { low, high }, "amplitude");
    let mut keys = String::new();
    for (name, bound) in BOUNDS {
        let steps = until_next(
            axis,
            site.bounds
                .iter()
                .map(|(at_s, bounds)| (*at_s, bound(bounds))),
        );
        let line = |&(start_s, end_s, volts): &(f64, f64, Option<f32>)| {
            Some(format!(
                "M{:.0} {}H{:.0}",
                axis.x(start_s),
                amplitude.scale.y(volts?),
                axis.x(end_s)
            ))
        };
        let lines: String = steps.iter().filter_map(line).collect();
        if !lines.is_empty() {
            amplitude.before += &path(&format!("line {name}"), &lines);
            keys += &key(name, name);
        }
    }
    if site.bounds.len() > 1 {
        let marks = site.bounds[1..]
            .iter()
            .map(|(at_s, _)| format!("M{:.0} 0V{HEIGHT}", axis.x(*at_s)));
        amplitude.before += &path("line recalibration", &marks.collect::<String>());
        keys += &key("recalibration", "recalibration");
    }
    let effort = Lane {
        before: path(
            "line full",
            &format!("M0 {}H{}", EFFORTS.y(1.0), axis.columns),
        ),
        ..Lane::new(&site.effort, EFFORTS, "effort")
    };
    amplitude.draw(
        axis,
        &format!("{}: amplitude and bounds, V", site.name),
        &keys,
    ) + &effort.draw(
        axis,
        &format!("{}: effort", site.name),
        &key("full", "full"),
    )
}

fn hand_lanes(axis: Axis, hand: &HandLog) -> String {
    let states = || {
        hand.states
            .iter()
            .map(|(at_s, state)| (*at_s, state.name()))
    };
    let faults: Vec<_> = until_next(axis, states())
        .into_iter()
        .filter(|(_, _, state)| *state == "fault")
        .collect();
    let closure = Lane {
        behind: shading(
            axis,
            "fault",
            faults.iter().map(|&(start_s, end_s, _)| (start_s, end_s)),
        ),
        ..Lane::new(
            &hand.closure,
            Scale {
                low: 0.0,
                high: 1.0,
            },
            "closure",
        )
    };
    let keys = if faults.is_empty() {
        String::new()
    } else {
        key("fault", "fault")
    };
    closure.draw(axis, "Hand: closure, 0 open to 1 closed", &keys)
        + &ribbon(
            axis,
            "State",
            states().map(|(at_s, state)| (at_s, state, state)),
        )
        + &ribbon(
            axis,
            "Grip",
            hand.grips
                .iter()
                .map(|(at_s, grip)| (*at_s, grip.as_str(), "")),
        )
}

/// Gives each value its start and its end.
fn until_next<Value>(
    axis: Axis,
    changes: impl Iterator<Item = (f64, Value)>,
) -> Vec<(f64, f64, Value)> {
    let mut stretches: Vec<(f64, f64, Value)> = Vec::new();
    for (at_s, value) in changes {
        if let Some(last) = stretches.last_mut() {
            last.1 = at_s;
        }
        stretches.push((at_s, axis.duration_s, value));
    }
    stretches
}

/// A row of named stretches, from each one's start, words and style. Rest is left blank.
fn ribbon<'a>(
    axis: Axis,
    title: &str,
    changes: impl Iterator<Item = (f64, &'a str, &'static str)>,
) -> String {
    let mut stretches = until_next(
        axis,
        changes.map(|(at_s, words, class)| (at_s, (words, class))),
    );
    stretches.retain(|(_, _, (words, _))| !["", "rest"].contains(words));
    if stretches.is_empty() {
        return String::new();
    }
    let mut note = String::new();
    if stretches.len() > MOST_STRETCHES {
        note = format!(
            "<h3><span>Only the longest {MOST_STRETCHES} of {} stretches:</span></h3>",
            stretches.len()
        );
        stretches
            .select_nth_unstable_by(MOST_STRETCHES, |a, b| (b.1 - b.0).total_cmp(&(a.1 - a.0)));
        stretches.truncate(MOST_STRETCHES);
    }
    let stretch = |&(start_s, end_s, (words, class)): &(f64, f64, (&str, &str))| {
        let (left, width, words) = (
            axis.percent(start_s),
            axis.percent(end_s - start_s),
            html::text(words),
        );
        format!(
            "<i class=\"{class}\" style=\"left:{left:.3}%;width:{width:.3}%\" title=\"{} {words}\">{words}</i>",
            clock(start_s, 1)
        )
    };
    format!(
        "{note}<div class=\"row\"><h3 class=\"scale\">{title}</h3><div class=\"ribbon\">{}</div></div>\n",
        stretches.iter().map(stretch).collect::<String>()
    )
}
