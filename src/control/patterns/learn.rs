//! Cuts a labelled recording into tries, and builds a model from them.

use super::{
    MAX_GRIPS, PerChannel, REST, REST_NAME,
    contraction::Contractions,
    features::{FRAME_S, Features, Framer},
    held_out::{self, PatternReport},
    model::{MAX_MOMENTS, MAX_TRIES, MOMENT_S, PatternModel, Resting, Try},
    scale::{Scale, mean_amplitudes},
};
use crate::control::{MAX_CHANNELS, RATES_HZ, site::Sensor};

const LEAST_REST_S: f32 = 0.5;
/// Rest is taken this far up its sorted amplitudes, since much of it follows a contraction.
const REST_QUANTILE: f32 = 0.2;
/// A grip must lift some channel by this many times that channel's noise.
const LEAST_LIFT_IN_NOISES: f32 = 6.0;
/// A shorter contraction is a twitch, not a try.
const FEWEST_MOMENTS: usize = 3;
/// Labels are never exact, so rest this close to anything else is not learnt as rest.
const REST_MARGIN_S: f32 = 0.5;

/// A labelled recording to learn from.
pub struct Tries<'a> {
    pub rate_hz: f64,
    pub sensors: &'a [Sensor],
    /// One list of samples a channel.
    pub volts: &'a [Vec<f32>],
    /// `rest`, grip names and perhaps `open`.
    pub names: &'a [String],
    /// Each sample's place in `names`; `None` is left out of the fit.
    pub labels: &'a [Option<u8>],
}

struct Frame {
    features: Features,
    dt_s: f32,
    class: Option<usize>,
}

/// Fits `tries`, together with the tries of `earlier` if it is given.
pub fn fit(
    tries: &Tries,
    earlier: Option<&PatternModel>,
) -> Result<(PatternModel, PatternReport), String> {
    check(tries, earlier)?;
    let (labels, classes) = name_classes(tries, earlier)?;
    let frames = frames(tries, &classes);
    let channels = resting(&frames, tries.sensors)?;
    let mut all = earlier.map(PatternModel::tries).unwrap_or_default();
    let tried = |class| classes.contains(&Some(class));
    let lifts_v: Vec<_> = (REST + 1..=labels.len())
        .map(|class| match tried(class) {
            true => lift_v(&frames, &channels, class),
            false => {
                let own = all.iter().filter(|one| one.class == class);
                mean_amplitudes(own.flat_map(|one| &one.moments))
            }
        })
        .collect();
    let fresh = cut(&frames, &channels, &Scale::new(&channels, lifts_v.clone()));
    for (class, (label, lift_v)) in (REST + 1..).zip(labels.iter().zip(&lifts_v)) {
        let mut lifts = channels.iter().zip(lift_v);
        let heard = lifts.any(|(channel, &lift_v)| lift_v > LEAST_LIFT_IN_NOISES * channel.noise_v);
        if tried(class) && !(heard && fresh.iter().any(|one| one.class == class)) {
            return Err(format!(
                "no contraction was found for {label:?}: hold each try firmly for a second or \
                 more, and check the electrodes"
            ));
        }
    }
    all.extend(fresh);
    finish(PatternModel::new(
        earlier.map_or(tries.rate_hz, PatternModel::rate_hz),
        labels,
        channels,
        &newest(all),
    ))
}

impl PatternModel {
    /// Fits again without one grip's tries.
    pub fn without(&self, label: &str) -> Result<(Self, PatternReport), String> {
        self.check_contents()?;
        let Some(dropped) = self.class(label).filter(|&class| class != REST) else {
            let known = self.labels().join(", ");
            return Err(format!("{label:?} is not among the learnt grips: {known}"));
        };
        if self.labels().len() == 1 {
            return Err(format!(
                "{label:?} is the only learnt grip: add another before dropping it"
            ));
        }
        let mut labels = self.labels().to_vec();
        labels.remove(dropped - 1);
        let mut tries = self.tries();
        tries.retain(|one| one.class != dropped);
        for one in tries.iter_mut().filter(|one| one.class > dropped) {
            one.class -= 1;
        }
        let channels = self.channels().to_vec();
        finish(Self::new(self.rate_hz(), labels, channels, &tries))
    }
}

fn finish(model: PatternModel) -> Result<(PatternModel, PatternReport), String> {
    model.check_contents()?;
    let report = held_out::report(&model);
    Ok((model, report))
}

fn check(tries: &Tries, earlier: Option<&PatternModel>) -> Result<(), String> {
    let channels = tries.sensors.len();
    if !(1..=MAX_CHANNELS).contains(&channels) {
        return Err(format!(
            "patterns take 1 to {MAX_CHANNELS} channels, not {channels}"
        ));
    }
    if !RATES_HZ.contains(&tries.rate_hz) {
        let (lowest, highest) = RATES_HZ.into_inner();
        return Err(format!(
            "the rate must be {lowest} to {highest} Hz, not {}",
            tries.rate_hz
        ));
    }
    let ragged = |volts: &Vec<f32>| volts.len() != tries.labels.len();
    if tries.volts.len() != channels || tries.volts.iter().any(ragged) {
        return Err("every channel needs one sample for each label".into());
    }
    let Some(earlier) = earlier else {
        return Ok(());
    };
    earlier.check(tries.sensors)?;
    if tries.sensors.iter().any(Sensor::is_raw) && !earlier.shares_band_with(tries.rate_hz) {
        return Err(format!(
            "raw tries at {} Hz cannot be added to those at {} Hz: calibrate afresh",
            tries.rate_hz,
            earlier.rate_hz()
        ));
    }
    Ok(())
}

/// The model's labels, and the class of each of the recording's names that is used.
fn name_classes(
    tries: &Tries,
    earlier: Option<&PatternModel>,
) -> Result<(Vec<String>, Vec<Option<usize>>), String> {
    let mut used = vec![false; tries.names.len()];
    for &label in tries.labels.iter().flatten() {
        *(used.get_mut(usize::from(label))).ok_or("a sample's label has no name")? = true;
    }
    let mut labels = earlier.map_or(Vec::new(), |model| model.labels().to_vec());
    let mut class_of = |name: &String| {
        if name == REST_NAME {
            return REST;
        }
        if !labels.contains(name) {
            labels.push(name.clone());
        }
        labels.iter().take_while(|&label| label != name).count() + 1
    };
    let classes: Vec<_> = (tries.names.iter().zip(used))
        .map(|(name, used)| used.then(|| class_of(name)))
        .collect();
    if classes.iter().flatten().all(|&class| class == REST) {
        return Err("no sample is labelled with a grip: record a few tries of each".into());
    }
    if labels.len() > MAX_GRIPS {
        return Err(format!(
            "{} grips are too many to tell apart: keep to {MAX_GRIPS}",
            labels.len()
        ));
    }
    Ok((labels, classes))
}

/// A frame has a class only if all its samples agree.
fn frames(tries: &Tries, classes: &[Option<usize>]) -> Vec<Frame> {
    let mut framer = Framer::new(tries.sensors.iter().map(Sensor::is_raw), tries.rate_hz);
    let (mut frames, mut first) = (Vec::new(), 0);
    let mut volts = PerChannel::default();
    for (sample, &label) in tries.labels.iter().enumerate() {
        for (volts, channel) in volts.iter_mut().zip(tries.volts) {
            *volts = channel[sample];
        }
        if let Some((features, dt_s)) = framer.step(&volts, tries.rate_hz.recip() as f32) {
            let agreed = tries.labels[first..sample].iter().all(|&one| one == label);
            let class = label
                .filter(|_| agreed)
                .and_then(|at| classes[usize::from(at)]);
            frames.push(Frame {
                features,
                dt_s,
                class,
            });
            first = sample + 1;
        }
    }
    frames
}

fn resting(frames: &[Frame], sensors: &[Sensor]) -> Result<Vec<Resting>, String> {
    let rest = || frames.iter().filter(|frame| frame.class == Some(REST));
    if rest().map(|frame| frame.dt_s).sum::<f32>() < LEAST_REST_S {
        return Err(format!(
            "less than {LEAST_REST_S} s is labelled rest: record some rest between the tries"
        ));
    }
    let channel = |(index, sensor): (usize, &Sensor)| {
        let amplitudes_v: Vec<_> = rest().map(|at| at.features.amplitude_v[index]).collect();
        let steps_v = amplitudes_v.windows(2).map(|two| (two[1] - two[0]).abs());
        Resting {
            raw: sensor.is_raw(),
            noise_v: quantile(steps_v.collect(), 0.5),
            rest_v: quantile(amplitudes_v, REST_QUANTILE),
        }
    };
    Ok(sensors.iter().enumerate().map(channel).collect())
}

fn quantile(mut values: Vec<f32>, share: f32) -> f32 {
    let index = (share * values.len() as f32) as usize;
    *values.select_nth_unstable_by(index, f32::total_cmp).1
}

/// The mean amplitude above rest of the frames of one class.
fn lift_v(frames: &[Frame], channels: &[Resting], class: usize) -> PerChannel {
    let own = frames.iter().filter(|frame| frame.class == Some(class));
    let mut lift_v = mean_amplitudes(own.map(|frame| &frame.features));
    for (lift_v, channel) in lift_v.iter_mut().zip(channels) {
        *lift_v = (*lift_v - channel.rest_v).max(0.0);
    }
    lift_v
}

/// A try is the part of a contraction that has one label, found just as the decoder finds it.
fn cut(frames: &[Frame], channels: &[Resting], scale: &Scale) -> Vec<Try> {
    let mut contractions = Contractions::new(channels, scale);
    let mut heard = Vec::new();
    for (index, frame) in frames.iter().enumerate() {
        let moment = contractions.step(&frame.features, scale, 1.0, frame.dt_s);
        contractions.follow_rest(&frame.features, scale, moment.is_none(), frame.dt_s);
        let class = (frame.class).filter(|&class| class != REST || is_deep_rest(frames, index));
        heard.push(class.zip(moment));
    }
    let class_of = |frame: &Option<(usize, _)>| frame.map(|(class, _)| class);
    let frames_a_moment = (MOMENT_S / FRAME_S).round() as usize;
    let runs = heard.chunk_by(|a, b| class_of(a) == class_of(b));
    runs.filter_map(|run| {
        let (class, first) = run[0]?;
        let moments = run.iter().flatten().step_by(frames_a_moment);
        let moments: Vec<_> = moments.map(|(_, moment)| moment.features).collect();
        (class == REST || moments.len() >= FEWEST_MOMENTS).then(|| Try {
            class,
            start_s: first.age_s,
            moments: moments.into_iter().take(MAX_MOMENTS).collect(),
        })
    })
    .collect()
}

fn is_deep_rest(frames: &[Frame], index: usize) -> bool {
    let margin = (REST_MARGIN_S / FRAME_S) as usize;
    let near = &frames[index.saturating_sub(margin)..frames.len().min(index + margin)];
    near.iter().all(|frame| frame.class == Some(REST))
}

/// Each class's newest tries, in their order.
fn newest(mut tries: Vec<Try>) -> Vec<Try> {
    let mut counts = [0; MAX_GRIPS + 1];
    tries.reverse();
    tries.retain(|one| {
        counts[one.class] += 1;
        counts[one.class] <= MAX_TRIES
    });
    tries.reverse();
    tries
}
