//! The hand as it is fitted to its wearer: changing that, and taking changes back.
//!
//! Each change is checked by building a controller for it, then saved, and only then sent.

use std::collections::VecDeque;

use myod_core::{
    Command, Setup, Wearer,
    site::SiteCalibration,
    tuning::{Kind, SETTINGS, Setting, SettingError, Tuning},
};
use tracing::info;

use super::{
    control::Control,
    journal::Journal,
    storage::{Storage, forget_profile_warnings},
};
use crate::{
    daemon::{
        api::{ACTIONS, Answer, EntryKind, History, NextUndo, PracticeScore, Refusal, Status},
        device::Device,
        link::Build,
        publisher::Notification,
    },
    settings::store::{Deleted, EndStops, LeftOut, ProfileName, Store, suit},
};

const UNDO_DEPTH: usize = 32;
/// Anyone may ask for a key, and finding the one most like a huge text would hold up a `Stop`.
const LONGEST_KEY: usize = 200;

/// Something that `undo` can take back.
#[derive(Clone)]
pub struct Change {
    what: String,
    pub before: Before,
}

#[derive(Clone)]
pub enum Before {
    Settings(Box<Tuning>),
    /// With the time of the recalibration.
    Sites(Vec<Option<SiteCalibration>>, f64),
    Wearer(Box<Wearer>),
    EndStops(EndStops),
    Profile(ProfileName),
    Name {
        old: ProfileName,
        new: ProfileName,
    },
    Deleted(Deleted),
}

impl From<SettingError> for Refusal {
    fn from(error: SettingError) -> Self {
        match error {
            SettingError::UnknownKey { .. } => Self::NotFound(error.to_string()),
            _ => Self::InvalidValue(error.to_string()),
        }
    }
}

pub fn find_setting(key: &str) -> Answer<&'static Setting> {
    if key.len() > LONGEST_KEY {
        return Err(Refusal::NotFound(
            "no setting has so long a key; `myoctl get` lists them".into(),
        ));
    }
    Ok(Setting::find(key)?)
}

pub struct Fitting {
    pub device: Device,
    pub control: Control,
    pub storage: Storage,
    pub journal: Journal,
    /// Nothing is changed under a guided calibration.
    pub calibrating: bool,
    pub undoable: VecDeque<Change>,
}

impl Fitting {
    pub fn new(
        device: Device,
        mut store: Store,
        control: Control,
        left_out: Option<LeftOut>,
    ) -> Self {
        let mut journal = Journal::new(store.load_history(), store.in_use().to_string());
        let mut storage = Storage::new(store, control.handover);
        storage.start_afresh(left_out, &mut journal);
        Self {
            device,
            control,
            storage,
            journal,
            calibrating: false,
            undoable: VecDeque::new(),
        }
    }

    pub fn status(&self) -> Status {
        let Self {
            device,
            control,
            journal,
            storage: Storage { store, .. },
            ..
        } = self;
        let mut status = Status {
            profile: journal.profile.clone(),
            grasps: journal.grasps,
            undo: self
                .undoable
                .back()
                .map(|Change { what, before }| NextUndo {
                    what: what.clone(),
                    ask_first: !matches!(before, Before::Settings(_) | Before::Sites(..)),
                }),
            simulation: device
                .simulation()
                .map(|it| it.report(control.servos.len())),
            config_file: device
                .config_file
                .as_ref()
                .map(|file| file.display().to_string()),
            state_dir: store.root().map(|root| root.display().to_string()),
            ..Status::of(&control.setup, &control.servos, &control.snapshot)
        };
        status.warnings.extend(journal.warnings().cloned());
        for (place, servo) in status.servos.iter_mut().enumerate() {
            servo.adjusted = store.end_stops().of(&device.config, place).is_some();
        }
        status
    }

    pub fn keep_config(&mut self) {
        if let (None, Some(file)) = (self.device.simulation(), &self.device.config_file) {
            self.storage.keep_config(file, &mut self.journal);
        }
    }

    pub fn save_restart_state(&mut self) {
        self.storage
            .save_restart_state(&self.control, &mut self.journal);
    }

    pub fn history(&mut self) -> History {
        self.journal.tally(self.control.wearer());
        self.journal.history.merged()
    }

    pub fn add_practice_score(&mut self, score: Result<PracticeScore, String>) -> Answer<()> {
        let score = score.map_err(Refusal::InvalidValue)?;
        let Self {
            control,
            storage,
            journal,
            ..
        } = self;
        journal.tally(control.wearer());
        let before = journal.history.days.clone();
        journal.today().add_practice(score);
        storage.save_history(control, journal).map_err(|why| {
            journal.history.days = before;
            Refusal::Storage(why)
        })
    }

    pub fn refuse_while_calibrating(&self) -> Answer<()> {
        match self.calibrating {
            true => Err(Refusal::Busy(
                "a calibration is under way; wait for it to end, or abort it with `myoctl stop`"
                    .into(),
            )),
            false => Ok(()),
        }
    }

    pub fn set(&mut self, key: &str, value: &str) -> Answer<String> {
        let (setting, old) = (find_setting(key)?, self.control.setup.wearer.settings);
        let mut new = old;
        setting.set(&mut new, value)?;
        let stored = setting.get(&new);
        if setting.kind == Kind::Action && !ACTIONS.contains(&stored.as_str()) {
            self.control.find_grip(&stored).map_err(|_| {
                Refusal::InvalidValue(format!(
                    "{key} cannot be {value:?}; it takes {}, {}",
                    ACTIONS.join(", "),
                    self.control.grip_names()
                ))
            })?;
        }
        self.change_settings(new, format!("{key} from {} to {stored}", setting.get(&old)))?;
        Ok(stored)
    }

    pub fn reset(&mut self, key: &str) -> Answer<()> {
        let mut defaults = Tuning::default();
        if !key.is_empty() {
            return self.set(key, &find_setting(key)?.get(&defaults)).map(drop);
        }
        defaults.control.mode = self.control.setup.wearer.settings.control.mode;
        self.change_settings(defaults, "every setting to its default".into())
    }

    pub fn set_end_stops(&mut self, servo: &str, open_us: f64, closed_us: f64) -> Answer<()> {
        let (place, mut stops) = (
            self.control.find_servo(servo)?,
            self.storage.store.end_stops().clone(),
        );
        let set = stops.set(
            &self.device.config,
            place,
            [open_us as f32, closed_us as f32],
        );
        set.map_err(Refusal::InvalidValue)?;
        self.change_end_stops(
            stops,
            format!("the end stops of {servo} to {open_us:.0} and {closed_us:.0} µs"),
        )
    }

    pub fn reset_end_stops(&mut self, servo: &str) -> Answer<()> {
        let mut stops = self.storage.store.end_stops().clone();
        stops.reset(&self.device.config, self.control.find_servo(servo)?);
        self.change_end_stops(stops, format!("the end stops of {servo} to the config's"))
    }

    pub fn undo(&mut self) -> Answer<String> {
        self.refuse_while_calibrating()?;
        let Some(Change { what, before }) = self.undoable.back().cloned() else {
            return Err(Refusal::NotPossible(
                "there is nothing to undo since myod started".into(),
            ));
        };
        match before {
            Before::Settings(settings) => self.put_settings(*settings)?,
            Before::Sites(sites, _) => {
                let mut wearer = self.control.setup.wearer.clone();
                for (channel, site) in wearer.channels.iter_mut().zip(sites) {
                    channel.calibration = site;
                }
                self.put_wearer(wearer)?;
            }
            // The disk that refused the calibration must not leave the wearer stuck with it.
            Before::Wearer(wearer) if self.storage.has_unsaved_calibration(&self.control) => {
                let _ = self.put_calibration(*wearer)?;
            }
            Before::Wearer(wearer) => self.put_wearer(*wearer)?,
            Before::EndStops(stops) => self.put_end_stops(stops)?,
            Before::Profile(name) => self.put_profile(&name, true)?,
            Before::Name { old, new } => self.put_name(&new, &old)?,
            Before::Deleted(deleted) => {
                self.refuse_if_taken(&deleted.name)?;
                let store = &mut self.storage.store;
                store.bring_back(&deleted).map_err(Refusal::Storage)?;
            }
        }
        self.undoable.pop_back();
        info!("undid {what}");
        self.journal
            .record(EntryKind::Change, format!("undid {what}"));
        Ok(what)
    }

    /// Notes a change that has been made.
    pub fn changed(&mut self, what: String, before: Before) {
        info!("changed {what}");
        self.journal.record(EntryKind::Change, what.clone());
        self.allow_undo(what, before);
    }

    pub fn allow_undo(&mut self, what: String, before: Before) {
        if self.undoable.len() == UNDO_DEPTH {
            self.undoable.pop_front();
        }
        self.undoable.push_back(Change { what, before });
    }

    /// Has a controller made for `setup` take over, and signals the settings that differ.
    pub fn install(&mut self, setup: Setup, build: Box<Build>) {
        self.announce_settings(&setup.wearer.settings);
        if let Some(prompter) = self.device.prompter() {
            prompter.set_mode(setup.wearer.settings.control.mode);
        }
        self.control.swap(setup, build);
    }

    pub fn put_wearer(&mut self, wearer: Wearer) -> Answer<()> {
        let (setup, build) = self.control.prepare(wearer)?;
        self.storage
            .save_wearer(&setup.wearer, &mut self.journal)
            .map_err(Refusal::Storage)?;
        self.install(setup, build);
        Ok(())
    }

    /// Takes effect even if it cannot be saved yet, which the inner result says.
    pub fn put_calibration(&mut self, wearer: Wearer) -> Answer<Result<(), String>> {
        let (setup, build) = self.control.prepare(wearer)?;
        self.install(setup, build);
        forget_profile_warnings(&mut self.journal);
        Ok(self
            .storage
            .save_wearer_or_retry(&self.control, &mut self.journal))
    }

    pub fn put_profile(&mut self, name: &ProfileName, create: bool) -> Answer<()> {
        let is_new = create && !self.storage.store.has_profile(name);
        let stored = if is_new {
            self.device.config.wearer()
        } else {
            self.read_profile(name)?
        };
        let (suited, left_out) = suit(&stored, &self.device.config);
        let (setup, build) = self.control.prepare(suited)?;
        // The one that is left may exist only in memory so far.
        if self.storage.store.has_profile(self.storage.store.in_use())
            && !self.storage.has_unsaved_calibration(&self.control)
        {
            self.storage
                .save_learnt_now(&self.control, &mut self.journal);
        } else {
            self.storage
                .save_wearer(&self.control.setup.wearer.clone(), &mut self.journal)
                .map_err(Refusal::Storage)?;
        }
        if is_new {
            self.storage
                .store
                .save_profile(name, &stored)
                .map_err(Refusal::Storage)?;
        }
        self.storage
            .store
            .switch_to(name)
            .map_err(Refusal::Storage)?;
        self.storage.start_afresh(
            left_out.map(|why| LeftOut {
                wearer: stored,
                why,
            }),
            &mut self.journal,
        );
        self.install(setup, build);
        Ok(())
    }

    pub fn put_name(&mut self, old: &ProfileName, new: &ProfileName) -> Answer<()> {
        self.refuse_if_taken(new)?;
        let Self {
            control,
            storage,
            journal,
            ..
        } = self;
        // The one in use may exist only in memory so far.
        if !storage.store.has_profile(old) && old == storage.store.in_use() {
            (storage.save_wearer(control.wearer(), journal)).map_err(Refusal::Storage)?;
        }
        (storage.store.rename_profile(old, new)).map_err(Refusal::Storage)?;
        journal.profile = storage.store.in_use().to_string();
        Ok(())
    }

    pub fn read_profile(&mut self, name: &ProfileName) -> Answer<Wearer> {
        let wearer = self.storage.store.load_profile(name);
        wearer.ok_or_else(|| match self.storage.store.take_mishaps().pop() {
            Some(mishap) => Refusal::Storage(mishap),
            None => self.no_such_profile(name),
        })
    }

    pub fn profile_names(&self) -> Vec<String> {
        let names = self.storage.store.profiles();
        names.iter().map(ToString::to_string).collect()
    }

    pub fn no_such_profile(&self, name: &ProfileName) -> Refusal {
        Refusal::NotFound(format!(
            "there is no profile {name}; the profiles are {}, and `myoctl profile use --create` makes one",
            self.profile_names().join(", ")
        ))
    }

    fn refuse_if_taken(&self, name: &ProfileName) -> Answer<()> {
        match self.storage.store.profiles().contains(name) {
            true => Err(Refusal::NotPossible(format!(
                "there is another profile called {name}, which would be lost"
            ))),
            false => Ok(()),
        }
    }

    /// Signals each setting in which `new` differs from those in force.
    fn announce_settings(&mut self, new: &Tuning) {
        for setting in SETTINGS {
            let (key, value) = (setting.key, setting.get(new));
            if value != setting.get(&self.control.setup.wearer.settings) {
                self.journal.notify(Notification::Setting { key, value });
            }
        }
    }

    fn change_settings(&mut self, new: Tuning, what: String) -> Answer<()> {
        self.refuse_while_calibrating()?;
        let old = self.control.setup.wearer.settings;
        self.put_settings(new)?;
        if new != old {
            self.changed(what, Before::Settings(old.into()));
        }
        Ok(())
    }

    fn put_settings(&mut self, settings: Tuning) -> Answer<()> {
        let mode = settings.control.mode;
        let (setup, build) = self.control.prepare(Wearer {
            settings,
            ..self.control.setup.wearer.clone()
        })?;
        let new_mode = mode != self.control.setup.wearer.settings.control.mode;
        if new_mode && self.control.snapshot.calibrated && !build.controller.snapshot().calibrated {
            return Err(Refusal::NotPossible(format!(
                "this calibration does not serve {mode} mode; run `myoctl calibrate --mode {mode}`"
            )));
        }
        self.storage
            .save_wearer(&setup.wearer, &mut self.journal)
            .map_err(Refusal::Storage)?;
        if new_mode {
            self.install(setup, build);
        } else {
            self.announce_settings(&settings);
            self.control.setup = setup;
            self.control.command(Command::Tune(settings));
        }
        Ok(())
    }

    fn change_end_stops(&mut self, new: EndStops, what: String) -> Answer<()> {
        self.refuse_while_calibrating()?;
        let old = self.storage.store.end_stops().clone();
        if new != old {
            self.put_end_stops(new)?;
            self.changed(what, Before::EndStops(old));
        }
        Ok(())
    }

    fn put_end_stops(&mut self, stops: EndStops) -> Answer<()> {
        let mut config = self.device.config.clone();
        stops.adjust(&mut config);
        let setup = self.control.setup.clone();
        let build = Build::new(&setup, &config.servo).map_err(Refusal::InvalidValue)?;
        self.storage
            .store
            .save_end_stops(stops)
            .map_err(Refusal::Storage)?;
        self.install(setup, build);
        Ok(())
    }
}
