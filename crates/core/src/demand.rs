//! What the wearer asks of the hand, before any limit or safety rule.

use crate::LANES;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Intent {
    #[default]
    Rest,
    Close,
    Open,
    /// In `patterns` mode, a grip by its place in `Hand::grips`.
    Grip(u8),
    Pronate,
    Supinate,
}

/// For one lane's closure, or for the wrist.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Demand {
    #[default]
    Hold,
    To(f32),
    /// A share of the top speed; below 0 opens, or pronates.
    Speed(f32),
    /// To where it was before, at top speed whatever the settings.
    Back(f32),
}

impl Demand {
    pub fn opens(self, closure: f32) -> bool {
        match self {
            Self::Hold => false,
            Self::To(goal) | Self::Back(goal) => goal < closure,
            Self::Speed(share) => share < 0.0 && closure > 0.0,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Demands {
    pub lanes: [Demand; LANES],
    pub wrist: Demand,
    pub intent: Intent,
    /// `None` while the signal is not fit to make gestures with.
    pub activity: Option<Activity>,
    /// The force of a grip that needs no effort just now: a latched one, or one that rest closes.
    pub effortless_force: f32,
}

impl Demands {
    pub fn hold(&mut self) {
        (self.lanes, self.wrist) = Default::default();
    }

    /// How hard the fingers are to press, as a share of the firmest grip allowed.
    pub fn force(&self) -> f32 {
        let effort = self.activity.map_or(0.0, |activity| activity.effort);
        effort.max(self.effortless_force)
    }
}

/// What the muscles are doing, as far as gestures and the grip's force care.
#[derive(Clone, Copy, Debug, Default)]
pub struct Activity {
    /// The one site, or the closing and the opening site.
    pub sites: [bool; 2],
    pub effort: f32,
}
