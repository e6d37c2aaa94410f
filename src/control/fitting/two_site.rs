//! The fit for `two-site`: which channel closes, which opens, and how much each hears the other.

use super::{FitReport, Labelled};
use crate::control::{
    SitePair, Wearer,
    site::{Level, Needs, SiteFit},
};

const LABELS: [&str; 3] = ["rest", "close", "open"];

/// A channel that responds to one of the two muscles.
struct Candidate {
    place: usize,
    site: SiteFit,
    /// Its response to the other muscle, as a share of that to its own.
    crosstalk: f32,
}

pub fn fit(wearer: &mut Wearer, tries: &Labelled, report: &mut FitReport) -> Result<(), String> {
    if wearer.channels.len() < 2 {
        return Err("two-site mode needs two channels, and there is one; add a sensor, or choose on-off or proportional".into());
    }
    tries.require(&LABELS)?;
    report.notes = tries.unknown(|label| LABELS.contains(&label));
    let rises_v: Vec<_> = (wearer.channels.iter().enumerate())
        .map(|(place, channel)| tries.rises_v(&channel.sensor, place))
        .collect();
    let close = clearest(wearer, tries, &rises_v, "close", "open")?;
    let open = clearest(wearer, tries, &rises_v, "open", "close")?;
    let pair = SitePair {
        close: close.place as u8,
        open: open.place as u8,
        close_into_open: open.crosstalk,
        open_into_close: close.crosstalk,
    };
    report.adopt(&mut wearer.channels[close.place], Some("close"), close.site);
    report.adopt(&mut wearer.channels[open.place], Some("open"), open.site);
    report.crosstalk = Some(pair.into());
    wearer.two_site = Some(pair);
    Ok(())
}

/// The channel that best tells `own` from `other`. No channel can be that for both.
fn clearest(
    wearer: &Wearer,
    tries: &Labelled,
    rises_v: &[Vec<f32>],
    own: &str,
    other: &str,
) -> Result<Candidate, String> {
    let levels = tries.levels(|label| match label {
        "rest" => Some(Level::Rest),
        _ => (label == own).then_some(Level::Full),
    });
    let mut refusals = Vec::new();
    let candidates = rises_v.iter().enumerate().filter_map(|(place, rises_v)| {
        let fitted = tries.fit_site(wearer, place, &levels, Needs::RestAndFull);
        let site = fitted.map_err(|why| refusals.push(why)).ok()?;
        let own_v = tries.usual(own, rises_v).max(f32::MIN_POSITIVE);
        let crosstalk = (tries.usual(other, rises_v) / own_v).max(0.0);
        if crosstalk > SitePair::MOST_CROSSTALK {
            refusals.push(format!(
                "channel {}: it hears `{other}` at {:.0} % of `{own}`, and the limit is {:.0} %; contract one muscle at a time, or move the electrodes apart",
                wearer.channels[place].name,
                100.0 * crosstalk.min(99.0),
                100.0 * SitePair::MOST_CROSSTALK
            ));
            return None;
        }
        Some(Candidate { place, site, crosstalk })
    });
    let best = candidates.min_by(|a, b| a.crosstalk.total_cmp(&b.crosstalk));
    best.ok_or_else(|| format!("no channel can serve for `{own}`:\n{}", refusals.join("\n")))
}
