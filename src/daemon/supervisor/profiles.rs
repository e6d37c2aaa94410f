//! Switching, renaming, deleting, exporting and importing profiles.

use myod_core::Wearer;
use tracing::info;

use super::{
    fitting::{Before, Fitting},
    storage::forget_profile_warnings,
};
use crate::{
    daemon::api::{Answer, EntryKind, Refusal},
    settings::{
        profile,
        store::{ProfileName, suit},
    },
};

/// Far above any profile, and quick enough to parse that no sample is lost meanwhile.
const LONGEST_TEXT: usize = 8 << 20;

pub fn switch(fitting: &mut Fitting, name: &str, create: bool) -> Answer<()> {
    let (new, old) = (
        named(fitting, name)?,
        fitting.storage.store.in_use().clone(),
    );
    if new != old {
        fitting.refuse_while_calibrating()?;
        fitting.put_profile(&new, create)?;
        fitting.changed(
            format!("the profile from {old} to {new}"),
            Before::Profile(old),
        );
    }
    Ok(())
}

pub fn rename(fitting: &mut Fitting, old: &str, new: &str) -> Answer<()> {
    let (old, new) = (movable(fitting, old)?, named(fitting, new)?);
    if new != old {
        fitting.refuse_while_calibrating()?;
        fitting.put_name(&old, &new)?;
        fitting.changed(
            format!("the name of the profile {old} to {new}"),
            Before::Name { old, new },
        );
    }
    Ok(())
}

/// Says where it is kept, or nothing if the daemon has no state folder.
pub fn delete(fitting: &mut Fitting, name: &str) -> Answer<String> {
    let name = movable(fitting, name)?;
    fitting.refuse_while_calibrating()?;
    let store = &mut fitting.storage.store;
    if name == *store.in_use() {
        return Err(Refusal::NotPossible(format!(
            "the profile {name} is in use; switch to another first"
        )));
    } else if name == *store.usual_profile() {
        return Err(Refusal::NotPossible(format!(
            "the profile {name} is the one in use when myod has no --profile; switch to another first"
        )));
    }
    let deleted = store.delete_profile(&name).map_err(Refusal::Storage)?;
    let kept_as = store
        .path_of(&deleted)
        .unwrap_or_default()
        .display()
        .to_string();
    fitting.storage.report_mishaps(&mut fitting.journal);
    let done = match kept_as.as_str() {
        "" => format!("deleted the profile {name}"),
        path => format!("deleted the profile {name}, which is kept as {path}"),
    };
    info!("{done}");
    fitting.journal.record(EntryKind::Change, done);
    fitting.allow_undo(
        format!("the deletion of the profile {name}"),
        Before::Deleted(deleted),
    );
    Ok(kept_as)
}

pub fn export(fitting: &mut Fitting, name: &str) -> Answer<String> {
    let wearer = match name {
        "" => fitting.control.setup.wearer.clone(),
        _ if named(fitting, name)? == *fitting.storage.store.in_use() => {
            fitting.control.setup.wearer.clone()
        }
        _ => fitting.read_profile(&named(fitting, name)?)?,
    };
    fitting.storage.report_mishaps(&mut fitting.journal);
    profile::to_text(&wearer).map_err(|error| Refusal::NotPossible(format!("{error:#}")))
}

pub fn import(fitting: &mut Fitting, name: &str, text: &str, replace: bool) -> Answer<()> {
    let name = named(fitting, name)?;
    if text.len() > LONGEST_TEXT {
        return Err(Refusal::InvalidValue(
            "this is too large to be a profile".into(),
        ));
    }
    let wearer =
        profile::parse(text).map_err(|error| Refusal::InvalidValue(format!("{error:#}")))?;
    let (in_use, stored) = (
        name == *fitting.storage.store.in_use(),
        fitting.storage.store.has_profile(&name),
    );
    if (in_use || stored) && !replace {
        return Err(Refusal::NotPossible(format!(
            "there is a profile {name} already; give another name, or replace it with --force"
        )));
    }
    if in_use {
        return replace_in_use(fitting, &wearer);
    }
    if stored {
        let aside = fitting
            .storage
            .store
            .copy_profile_aside(&name, "replaced")
            .map_err(Refusal::Storage)?;
        info!(
            "the profile {name} as it was is kept as {}",
            aside.display()
        );
    }
    fitting
        .storage
        .store
        .save_profile(&name, &wearer)
        .map_err(Refusal::Storage)?;
    fitting
        .journal
        .record(EntryKind::Change, format!("imported the profile {name}"));
    Ok(())
}

fn replace_in_use(fitting: &mut Fitting, wearer: &Wearer) -> Answer<()> {
    fitting.refuse_while_calibrating()?;
    let (suited, left_out) = suit(wearer, &fitting.device.config);
    if let Some(why) = left_out {
        return Err(Refusal::InvalidValue(format!(
            "it {why}; import it under another name"
        )));
    }
    let before = Before::Wearer(fitting.control.setup.wearer.clone().into());
    fitting.put_wearer(suited)?;
    forget_profile_warnings(&mut fitting.journal);
    fitting.changed(
        format!(
            "the profile {} to an imported one",
            fitting.storage.store.in_use()
        ),
        before,
    );
    Ok(())
}

/// A profile that there is, in the state folder.
fn movable(fitting: &Fitting, name: &str) -> Answer<ProfileName> {
    let (name, store) = (named(fitting, name)?, &fitting.storage.store);
    if store.is_outsider(&name) {
        Err(Refusal::NotPossible(format!(
            "{name} is the file that myod's --profile names, and is in use; stop myod, and move the file"
        )))
    } else if store.profiles().contains(&name) {
        Ok(name)
    } else {
        Err(fitting.no_such_profile(&name))
    }
}

fn named(fitting: &Fitting, name: &str) -> Answer<ProfileName> {
    fitting
        .storage
        .store
        .profile_named(name)
        .map_err(Refusal::InvalidValue)
}
