//! `patterns`: a recognised grip closes the hand, `open` opens it, and effort sets the speed.

use super::{ESCAPE_AFTER_S, OpeningGate, Situation, Wish, Wishes, speed};
use crate::control::{
    Intent, gestures::Activity, hand::Hand, patterns::PatternModel, watch::Trust,
};

/// A grip that is briefly mistaken for `open` must not loosen the hold.
const SURE_OF_OPEN_S: f32 = 0.15;

pub struct PatternScheme {
    /// What each of the model's labels means.
    intents: Vec<Intent>,
    /// With no `open` to recognise, the hand opens on rest.
    knows_open: bool,
    contracted_s: f32,
    rested_s: f32,
    began_holding: bool,
    gate: OpeningGate,
}

impl PatternScheme {
    pub fn new(model: &PatternModel, hand: &Hand) -> Result<Self, String> {
        let intent = |label: &String| match hand.grip_named(label) {
            Some(place) => Ok(Intent::Grip(place)),
            None if label == "open" => Ok(Intent::Open),
            None => Err(format!(
                "this hand has no grip {label:?}; add it to the config, or run `myoctl calibrate --drop {label}`"
            )),
        };
        let intents: Vec<_> = model
            .labels()
            .iter()
            .map(intent)
            .collect::<Result<_, _>>()?;
        Ok(Self {
            knows_open: intents.contains(&Intent::Open),
            intents,
            contracted_s: 0.0,
            rested_s: 0.0,
            began_holding: false,
            gate: OpeningGate::default(),
        })
    }

    pub fn step(&mut self, now: &Situation, wishes: &mut Wishes) {
        let any = |trust: Trust| now.muscles.iter().any(|muscle| muscle.trust == trust);
        if any(Trust::Doubted) || !any(Trust::Armed) {
            return;
        }
        let (decision, control) = (now.decision, &now.tuning.control);
        let effort = decision.effort * control.gain;
        wishes.activity = Some(Activity {
            sites: [decision.active, false],
            effort,
        });
        if decision.active {
            (self.contracted_s, self.rested_s) = (self.contracted_s + now.dt_s, 0.0);
        } else {
            (self.contracted_s, self.rested_s) = (0.0, self.rested_s + now.dt_s);
            self.began_holding = now.closures[0] > 0.0;
        }

        let recognised = decision
            .label
            .and_then(|label| self.intents.get(usize::from(label)));
        wishes.intent = recognised.copied().unwrap_or_default();
        // With a channel down `open` may never be recognised, so any contraction will do.
        let degraded = any(Trust::Failed) || any(Trust::Waiting);
        if degraded && self.began_holding && self.knows_open {
            let escaping = self.contracted_s > ESCAPE_AFTER_S;
            wishes.intent = if escaping { Intent::Open } else { Intent::Rest };
        }
        let speed = speed(effort, control);
        let wish = match wishes.intent {
            Intent::Open => Wish::Speed(-speed),
            Intent::Grip(_) | Intent::Close => Wish::Speed(speed),
            Intent::Rest if !self.knows_open && self.rested_s > control.release_delay_s => {
                Wish::To(0.0)
            }
            Intent::Rest => Wish::Hold,
        };
        wishes.lanes[0] = (self.gate).pass(wish, now.guard_s.max(SURE_OF_OPEN_S), now.dt_s);
    }
}
