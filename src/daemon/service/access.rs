//! Who may change and move the hand.

use std::{collections::HashMap, sync::Mutex};

use zbus::{Connection, fdo, names::UniqueName};

use crate::{
    daemon::api::{Bus, Refusal},
    sync::locked,
};

const GROUP: &str = "myod";
/// Verdicts are only a short cut, so forgetting them all costs one question each.
const MOST_VERDICTS: usize = 1024;

pub struct Access {
    /// Trusted besides root, on a bus that is not the system's.
    own_user: Option<u32>,
    /// By unique name, which a bus never gives out twice.
    verdicts: Mutex<HashMap<String, bool>>,
}

impl Access {
    pub fn new(bus: &Bus) -> Self {
        Self {
            own_user: (*bus != Bus::System).then(|| rustix::process::geteuid().as_raw()),
            verdicts: Mutex::default(),
        }
    }

    pub async fn check(&self, connection: &Connection, caller: &str) -> Result<(), Refusal> {
        let known = locked(&self.verdicts).get(caller).copied();
        let allowed = match known {
            Some(allowed) => allowed,
            None => {
                let found = fdo::DBusProxy::new(connection)
                    .await?
                    .get_connection_credentials(UniqueName::try_from(caller)?.into())
                    .await
                    .map_err(zbus::Error::from)?;
                let groups = found.unix_group_ids().map_or(&[][..], Vec::as_slice);
                let allowed = self.trusts(found.unix_user_id(), groups, group_id());
                let mut verdicts = locked(&self.verdicts);
                if verdicts.len() >= MOST_VERDICTS {
                    verdicts.clear();
                }
                verdicts.insert(caller.into(), allowed);
                allowed
            }
        };
        let denied = || fdo::Error::AccessDenied(format!("this needs root or the {GROUP} group"));
        allowed
            .then_some(())
            .ok_or_else(|| Refusal::Bus(denied().into()))
    }

    fn trusts(&self, user: Option<u32>, groups: &[u32], group: Option<u32>) -> bool {
        user.is_some_and(|user| user == 0 || Some(user) == self.own_user)
            || group.is_some_and(|group| groups.contains(&group))
    }
}

/// Read for each new caller, so that a group made after the daemon started counts.
fn group_id() -> Option<u32> {
    find_group(&std::fs::read_to_string("/etc/group").ok()?)
}

fn find_group(groups: &str) -> Option<u32> {
    groups.lines().find_map(|line| {
        let mut fields = line.split(':');
        (fields.next()? == GROUP).then(|| fields.nth(1)?.parse().ok())?
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_root_and_the_group_are_trusted_on_the_system_bus() {
        let access = Access::new(&Bus::System);
        let group = find_group("myodx:x:7:\nmyod:x:990:pi\n");
        assert!(access.trusts(Some(0), &[], group));
        assert!(access.trusts(Some(1000), &[100, 990], group));
        assert!(!access.trusts(Some(1000), &[7, 100], group));
        assert!(!access.trusts(Some(1000), &[990], None));
        assert!(!access.trusts(None, &[], group));
    }
}
