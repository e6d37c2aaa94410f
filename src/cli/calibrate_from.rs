//! `myoctl calibrate --from`: a profile from a labelled recording, with no daemon.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, anyhow, bail, ensure};

use super::{
    WrongUsage,
    output::{self, say},
    overrides::Overrides,
    source::Source,
};
use crate::{
    analysis::replay::{hand_for, match_channels},
    control::{
        Channel, MAX_CHANNELS, Wearer,
        fitting::{self, FitReport, Labelled},
        hand::Finger,
        site::SensorModel,
        tuning::Mode,
    },
    recording::{ReadOptions, Recording},
    settings::profile,
};

#[derive(clap::Args)]
#[group(id = "recorded")]
pub struct Arguments {
    /// How effort moves the hand [default: the profile's mode, else on-off]
    #[arg(long)]
    pub mode: Option<Mode>,
    /// Add these tries to the grips that are already learnt
    #[arg(long, conflicts_with = "drop")]
    pub add: bool,
    /// Forget one learnt grip, and fit the others again
    #[arg(long, value_name = "GRIP", conflicts_with_all = ["from", "mode"])]
    pub drop: Option<String>,
    /// Fit from a recording with a label column, rather than with prompts
    #[arg(long, value_name = "FILE", requires = "profile", help_heading = HEADING)]
    from: Option<PathBuf>,
    /// The kind of sensor in the recording [default: the profile's]
    #[arg(long, requires = "from", help_heading = HEADING)]
    sensor: Option<SensorModel>,
    /// The profile to write. If it exists, its settings are kept
    #[arg(long, value_name = "OUT", help_heading = HEADING)]
    profile: Option<PathBuf>,
    #[command(flatten, next_help_heading = HEADING)]
    overrides: Overrides,
    #[command(flatten)]
    source: Source,
}

const HEADING: &str = "Without a daemon";

impl Arguments {
    /// Whether any flag asks for work on files rather than on a running hand.
    pub fn is_wanted(&self) -> bool {
        self.profile.is_some()
            || !self.overrides.is_empty()
            || self.source.options() != ReadOptions::default()
    }

    pub fn run(&self, json: bool) -> anyhow::Result<()> {
        let (path, (wearer, report)) = match (&self.profile, &self.from, &self.drop) {
            (Some(path), Some(from), _) => (path, self.fit(from, path)?),
            (Some(path), None, Some(grip)) => {
                let mut wearer = profile::load(path)?;
                self.overrides.apply_to(&mut wearer)?;
                (path, fitting::drop_grip(&wearer, grip).map_err(|why| anyhow!(why))?)
            }
            _ => bail!(WrongUsage(
                "these flags need --from FILE and --profile OUT; leave them out to calibrate a running hand".into()
            )),
        };
        keep_a_copy_unless_a_profile(path)?;
        profile::save(path, &wearer)?;
        if json {
            return output::print_json(&report);
        }
        say!("{report}Saved to {}.", path.display());
        Ok(())
    }

    fn fit(&self, from: &Path, path: &Path) -> anyhow::Result<(Wearer, FitReport)> {
        output::refuse_to_overwrite("--profile", path, [from])?;
        let earlier = match self.add {
            true => Some(profile::load(path)?),
            false => path.is_file().then(|| profile::load(path).ok()).flatten(),
        };
        if self.sensor.is_none() && earlier.is_none() {
            bail!(WrongUsage(
                "say which sensor made the recording, with --sensor raw, envelope, low-cost, myoware or ottobock".into()
            ));
        }
        let mut recording = self.source.load(from)?;
        let fitted = self.wearer(earlier, &mut recording).and_then(|mut wearer| {
            wearer.settings.control.mode = self.mode.unwrap_or(wearer.settings.control.mode);
            self.overrides.apply_to(&mut wearer)?;
            fitting::fit(&wearer, &hand_for(&wearer), &labelled(recording)?, self.add)
                .map_err(|why| anyhow!(why))
        });
        fitted.with_context(|| {
            format!(
                "cannot calibrate from {}, so nothing was changed",
                from.display()
            )
        })
    }

    /// The wearer to fit. It leaves the recording with the wearer's channels, in their order.
    fn wearer(&self, earlier: Option<Wearer>, recording: &mut Recording) -> anyhow::Result<Wearer> {
        let names = &recording.info.channels;
        ensure!(
            names.len() <= MAX_CHANNELS || self.add,
            "it has {} channels, and a hand takes up to {MAX_CHANNELS}; choose them with --channel",
            names.len()
        );
        let same_sensors = |wearer: &Wearer| {
            let is_same = |channel: &Channel| {
                self.sensor
                    .is_none_or(|model| model == channel.sensor.model)
            };
            wearer.channels.iter().all(is_same)
        };
        match earlier {
            Some(wearer)
                if same_sensors(&wearer) && (self.add || wearer.channel_names() == *names) =>
            {
                let columns = match_channels(&wearer, names).map_err(|why| anyhow!(why))?;
                let mut take = |column| std::mem::take(&mut recording.channels[column]);
                recording.channels = columns.into_iter().flatten().map(&mut take).collect();
                Ok(wearer)
            }
            _ if self.add => {
                bail!("the profile was made with another sensor; leave out --add or --sensor")
            }
            _ => {
                let sensor = self
                    .sensor
                    .context("its channels are not the profile's, so give --sensor")?;
                Ok(Wearer {
                    settings: earlier.map(|wearer| wearer.settings).unwrap_or_default(),
                    channels: channels(names, sensor),
                    two_site: None,
                    patterns: None,
                })
            }
        }
    }
}

/// Channels that are all named after fingers drive those fingers.
fn channels(names: &[String], sensor: SensorModel) -> Vec<Channel> {
    let finger = |name: &String| {
        Finger::ALL
            .into_iter()
            .find(|finger| name.eq_ignore_ascii_case(finger.name()))
    };
    let all_fingers = names.iter().all(|name| finger(name).is_some());
    let channel = |name: &String| Channel {
        name: name.clone(),
        finger: finger(name).filter(|_| all_fingers),
        sensor: sensor.into(),
        calibration: None,
    };
    names.iter().map(channel).collect()
}

fn labelled(recording: Recording) -> anyhow::Result<Labelled> {
    ensure!(
        recording.info.labelled,
        "it has no `label` column; add one that says rest, full and so on for each sample"
    );
    let labels = recording
        .labels
        .iter()
        .map(|label| label.map(u8::try_from).transpose());
    Ok(Labelled {
        rate_hz: recording.info.rate_hz,
        labels: (labels.collect::<Result<_, _>>().ok())
            .context("it has more than 256 different labels; check the `label` column")?,
        volts: recording.channels,
        names: recording.label_names,
    })
}

/// The file may be a damaged or newer profile, or something else named by mistake.
fn keep_a_copy_unless_a_profile(path: &Path) -> anyhow::Result<()> {
    let has_content = fs::metadata(path).is_ok_and(|found| found.is_file() && found.len() > 0);
    if !has_content || profile::load(path).is_ok() {
        return Ok(());
    }
    let mut names = (1..).map(|number| path.with_added_extension(format!("old-{number}")));
    let copy = names
        .find(|name| fs::symlink_metadata(name).is_err())
        .unwrap_or_default();
    fs::copy(path, &copy).with_context(|| {
        format!(
            "cannot keep a copy of {}; choose another name",
            path.display()
        )
    })?;
    output::warn(format_args!(
        "{} was not a profile that can be read, and is kept as {}",
        path.display(),
        copy.display()
    ));
    Ok(())
}
