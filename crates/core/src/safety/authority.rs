//! Who has the hand, and the one table by which that changes.
//!
//! Several parties can have a claim at once: a stopped hand may also be locked, and be released.
//! The claim that ranks highest has the hand, and when it ends the next one does.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Authority {
    #[default]
    Wearer,
    Hold(Hold),
    Stop,
    Technician(Task),
    Release(Release),
}

/// Why the hand keeps its pose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Hold {
    /// A setting changed under a grip, which would now open though the wearer has done nothing.
    NewSettings,
    /// No channel has had the clean rest that arms it, or there is no calibration.
    Unarmed,
    /// By the wearer's own trigger.
    Lock,
    /// A channel fails whenever the servos move.
    Interference,
    /// Commands do not reach the servos.
    Outage,
    /// The battery is empty or the hand too hot, and the wearer has a moment to set things down.
    Failing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Task {
    Practice,
    Calibration,
    Jog,
}

/// Why the hand opens with no EMG.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Release {
    /// By the button or a command.
    Asked,
    /// For as long as the battery is empty or the hand too hot.
    Protection,
    Shutdown,
}

pub const NEW_SETTINGS: Authority = Authority::Hold(Hold::NewSettings);
pub const UNARMED: Authority = Authority::Hold(Hold::Unarmed);
pub const LOCK: Authority = Authority::Hold(Hold::Lock);
pub const INTERFERENCE: Authority = Authority::Hold(Hold::Interference);
pub const OUTAGE: Authority = Authority::Hold(Hold::Outage);
pub const FAILING: Authority = Authority::Hold(Hold::Failing);
pub const STOP: Authority = Authority::Stop;
pub const PRACTICE: Authority = Authority::Technician(Task::Practice);
pub const CALIBRATION: Authority = Authority::Technician(Task::Calibration);
pub const JOG: Authority = Authority::Technician(Task::Jog);
pub const RELEASE: Authority = Authority::Release(Release::Asked);
pub const PROTECTION: Authority = Authority::Release(Release::Protection);
pub const SHUTDOWN: Authority = Authority::Release(Release::Shutdown);

struct Rule {
    claim: Authority,
    /// The claims that end when this one begins.
    ends: &'static [Authority],
    /// The claims under which it cannot begin.
    refused_by: &'static [Authority],
}

const fn rule(
    claim: Authority,
    ends: &'static [Authority],
    refused_by: &'static [Authority],
) -> Rule {
    Rule {
        claim,
        ends,
        refused_by,
    }
}

/// From the lowest rank to the highest. `docs/safety.md` draws it.
#[rustfmt::skip]
const TABLE: [Rule; 14] = [
    //   claim              ends                                 refused by
    rule(Authority::Wearer, &[],                                 &[]),
    rule(PRACTICE,          &[],                                 &[SHUTDOWN]),
    rule(NEW_SETTINGS,      &[],                                 &[]),
    rule(UNARMED,           &[],                                 &[]),
    rule(LOCK,              &[],                                 &[PROTECTION, SHUTDOWN]),
    rule(INTERFERENCE,      &[],                                 &[]),
    rule(OUTAGE,            &[],                                 &[]),
    rule(FAILING,           &[],                                 &[]),
    rule(CALIBRATION,       &[],                                 &[SHUTDOWN]),
    rule(STOP,              &[JOG, RELEASE],                     &[SHUTDOWN]),
    rule(JOG,               &[RELEASE],                          &[PROTECTION, SHUTDOWN]),
    rule(PROTECTION,        &[LOCK],                             &[]),
    rule(SHUTDOWN,          &[LOCK, PRACTICE, CALIBRATION, JOG], &[]),
    rule(RELEASE,           &[LOCK],                             &[]),
];

impl Authority {
    /// Whether EMG is listened to, if only for the gesture that unlocks.
    #[inline]
    pub fn listens(self) -> bool {
        self.rank() < OUTAGE.rank()
    }

    /// Its row in the table. This is asked many times a second, so it is not searched for.
    #[inline]
    const fn rank(self) -> usize {
        match self {
            Self::Wearer => 0,
            Self::Technician(Task::Practice) => 1,
            Self::Hold(hold) => 2 + hold as usize,
            Self::Technician(Task::Calibration) => 8,
            Self::Stop => 9,
            Self::Technician(Task::Jog) => 10,
            Self::Release(Release::Protection) => 11,
            Self::Release(Release::Shutdown) => 12,
            Self::Release(Release::Asked) => 13,
        }
    }
}

const _: () = {
    let mut row = 0;
    while row < TABLE.len() {
        assert!(TABLE[row].claim.rank() == row);
        row += 1;
    }
};

/// The claims in force. The wearer's is always among them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<Authority>", into = "Vec<Authority>")]
pub struct Claims(u16);

impl Claims {
    #[inline]
    pub fn authority(self) -> Authority {
        TABLE[(self.0 | 1).ilog2() as usize].claim
    }

    #[inline]
    pub fn has(self, claim: Authority) -> bool {
        self.0 & 1 << claim.rank() != 0
    }

    /// Unless the table refuses it.
    #[inline]
    pub fn begin(&mut self, claim: Authority) {
        let rule = &TABLE[claim.rank()];
        if !rule.refused_by.iter().any(|&other| self.has(other)) {
            rule.ends.iter().for_each(|&other| self.end(other));
            self.0 |= 1 << claim.rank();
        }
    }

    #[inline]
    pub fn end(&mut self, claim: Authority) {
        self.0 &= !(1 << claim.rank());
    }

    /// For a claim that lasts exactly as long as its cause.
    #[inline]
    pub fn set(&mut self, claim: Authority, in_force: bool) {
        if in_force {
            self.begin(claim);
        } else {
            self.end(claim);
        }
    }

    /// What the wearer does for a technician, or at a stopped hand, says nothing of daily use.
    #[inline]
    pub fn allow_learning(self) -> bool {
        ![STOP, JOG, CALIBRATION, PRACTICE]
            .iter()
            .any(|&claim| self.has(claim))
    }

    /// Those that outlast a daemon. The others end with its clients, or are found afresh.
    pub fn lasting(self) -> Self {
        [LOCK, STOP, RELEASE]
            .into_iter()
            .filter(|&claim| self.has(claim))
            .collect()
    }
}

impl FromIterator<Authority> for Claims {
    fn from_iter<I: IntoIterator<Item = Authority>>(claims: I) -> Self {
        Self(
            claims
                .into_iter()
                .fold(0, |set, claim| set | 1 << claim.rank()),
        )
    }
}

impl From<Vec<Authority>> for Claims {
    fn from(claims: Vec<Authority>) -> Self {
        claims.into_iter().collect()
    }
}

impl From<Claims> for Vec<Authority> {
    fn from(claims: Claims) -> Self {
        TABLE
            .iter()
            .map(|rule| rule.claim)
            .filter(|&claim| claims.has(claim))
            .collect()
    }
}
