//! The safety stage: it alone holds the joints, and it lets only whoever has the hand move them.
//!
//! `docs/safety.md` gives the rules that it keeps.

mod arming;
pub(crate) mod authority;
mod auxiliary;
mod channels;
mod handover;
mod interference;
mod kept_grip;
mod undo;

pub use arming::Trust;
pub use authority::{Authority, Claims, Hold, Release, Task};
pub use channels::{Channels, Heard};
pub use handover::Handover;

use self::{
    authority::{
        CALIBRATION, FAILING, INTERFERENCE, JOG, LOCK, NEW_SETTINGS, OUTAGE, PRACTICE, PROTECTION,
        RELEASE, SHUTDOWN, STOP, UNARMED,
    },
    auxiliary::Vitals,
    kept_grip::KeptGrip,
    undo::Undo,
};
use crate::{
    Frame, Intent, MAX_CHANNELS, Setup,
    demand::{Demand, Demands},
    hand::BatteryLimits,
    motion::{Conditions, Drive, Motion},
    tuning::Tuning,
};

/// Between the alarm for an empty battery or overheating and the hand opening: time to put a cup
/// down, against time with too little power or too much heat.
const GRACE_S: f32 = 2.0;

pub struct Safety {
    claims: Claims,
    /// Who had the hand when the claims were last acted on.
    authority: Authority,
    motion: Motion,
    channels: Channels,
    vitals: Vitals,
    undo: Undo,
    kept_grip: Option<KeptGrip>,
    calibrated: bool,
    battery: Option<BatteryLimits>,
    load: Option<f32>,
    feels_contact: bool,
    /// For how long the battery or the heat has called for letting go.
    failing_s: f32,
    /// Of the last demands.
    intent: Intent,
    is_resting: bool,
}

impl Safety {
    pub fn new(setup: &Setup) -> Self {
        Self {
            claims: Claims::default(),
            authority: Authority::Wearer,
            motion: Motion::new(setup),
            channels: Channels::new(setup),
            vitals: Vitals::default(),
            undo: Undo::new(),
            kept_grip: None,
            calibrated: setup.wearer.missing_calibration().is_none(),
            battery: setup.hand.battery,
            load: None,
            feels_contact: false,
            failing_s: 0.0,
            intent: Intent::Rest,
            is_resting: false,
        }
    }

    pub fn claims(&self) -> Claims {
        self.claims
    }

    #[inline]
    pub fn motion(&self) -> &Motion {
        &self.motion
    }

    pub fn channels(&self) -> &Channels {
        &self.channels
    }

    pub fn vitals(&self) -> &Vitals {
        &self.vitals
    }

    pub fn is_resting(&self) -> bool {
        self.is_resting
    }

    /// Whether a lane is being moved for the wearer, or held against their demands.
    pub fn overrules(&self, lane: usize) -> bool {
        matches!(self.authority, LOCK | INTERFERENCE) || self.undo.is_returning(lane)
    }

    pub fn begin(&mut self, claim: Authority) {
        self.claims.begin(claim);
        self.pass_on();
        if claim == RELEASE {
            self.motion.doubt_fingers();
        }
    }

    pub fn end(&mut self, claim: Authority) {
        self.claims.end(claim);
        self.pass_on();
    }

    pub fn resume(&mut self) {
        [JOG, STOP, PRACTICE]
            .into_iter()
            .for_each(|claim| self.end(claim));
        self.channels.set_spoilt_moves([0; MAX_CHANNELS]);
    }

    pub fn jog(&mut self, joint: u8, position: f32) {
        self.begin(JOG);
        if self.authority == JOG {
            self.motion.jog(joint.into(), position);
        }
    }

    pub fn select_grip(&mut self, grip: u8) {
        self.motion.select(grip);
    }

    /// Moves the hand back to where it was before a gesture.
    pub fn take_back(&mut self, lasted_s: f32, wrist_too: bool) {
        self.undo.gesture(lasted_s, wrist_too);
    }

    /// Before `old` settings give way to `new` ones.
    pub fn retune(&mut self, heard: Heard, old: &Tuning, new: &Tuning) {
        if old != new && self.is_holding() {
            self.kept_grip
                .get_or_insert(KeptGrip::new(heard, old.control.gain));
        }
        // These change what the present contraction means.
        if (old.control.contraction, old.control.latch)
            != (new.control.contraction, new.control.latch)
        {
            self.channels.disarm();
        }
    }

    /// Looks for reasons to take the hand from the wearer, or to give it back.
    pub fn watch(&mut self, frame: &Frame, heard: Heard, dt_s: f32) {
        let (undo, motion) = (&mut self.undo, &self.motion);
        // A source that stops giving samples has closed nothing, so there is nothing to take back.
        let follows = self.authority != LOCK && frame.hardware.is_none();
        self.channels
            .step(heard, self.intent, motion.move_began(), dt_s, |failure| {
                if follows {
                    undo.fault(&failure, motion.posture());
                }
            });
        self.is_resting = self.channels.iter().all(|it| !heard.is_active(it.channel));
        self.load = self
            .vitals
            .step(&frame.auxiliary, self.battery, motion.real_closure(), dt_s);
        self.feels_contact = frame.auxiliary.load.is_some() && !self.vitals.load_is_broken();
        let mut failing = false;
        self.vitals.faults(|_| failing = true);
        self.failing_s = if failing { self.failing_s + dt_s } else { 0.0 };

        let armed = self.calibrated && self.channels.iter().any(|it| it.arming.is_armed());
        self.claims.set(UNARMED, !armed);
        self.claims
            .set(INTERFERENCE, self.channels.interfered().is_some());
        self.claims.set(OUTAGE, frame.servos_out_of_reach());
        self.claims.set(FAILING, failing);
        self.claims.set(PROTECTION, self.failing_s > GRACE_S);
        self.pass_on();
        // While commands do not reach the servos, an opening must not be taken as done.
        if self.claims.has(OUTAGE)
            && !self.claims.has(SHUTDOWN)
            && self.motion.powered().contains(&true)
        {
            self.motion.doubt_fingers();
        }
    }

    /// The only way to a joint.
    pub fn drive(&mut self, mut demands: Demands, heard: Heard, tuning: &Tuning, dt_s: f32) {
        self.intent = demands.intent;
        self.keep_grip(&mut demands, heard, tuning, dt_s);
        let drive = match self.authority {
            Authority::Release(cause) => Drive::Open {
                slowly: cause != Release::Asked,
            },
            STOP | JOG | CALIBRATION | OUTAGE | FAILING => Drive::Keep,
            LOCK | INTERFERENCE => {
                demands.hold();
                self.undo.overrule(&mut demands);
                Drive::Follow(&demands)
            }
            Authority::Wearer | PRACTICE | UNARMED | NEW_SETTINGS => {
                self.refuse_closing_without_intent(&mut demands);
                self.undo.overrule(&mut demands);
                Drive::Follow(&demands)
            }
        };
        let conditions = Conditions {
            load: self.load,
            feels_contact: self.feels_contact,
            too_warm: self.vitals.calls_for_easing(),
            switching_off: self.claims.has(SHUTDOWN) || self.claims.has(FAILING),
            tuning,
        };
        self.motion.step(drive, &conditions, dt_s);
        self.undo
            .record(self.motion.posture(), self.motion.is_blocked(), dt_s);
        if self.authority == RELEASE && self.motion.is_open() {
            self.end(RELEASE);
        }
    }

    pub fn handover(&self) -> Handover {
        Handover {
            claims: self.claims,
            pose: self.motion.pose(),
            vitals: self.vitals,
            failing_s: self.failing_s,
            spoilt_moves: self.channels.spoilt_moves(),
            kept_grip: self.kept_grip,
            held_at_rest: self.is_holding() && self.is_resting && self.motion.is_still(),
            ..Handover::default()
        }
    }

    /// The hand stays as it is, and follows EMG again after rest.
    pub fn take_over(&mut self, handover: &Handover) {
        self.motion.restore(&handover.pose);
        self.undo.forget();
        (self.claims, self.vitals) = (handover.claims, handover.vitals);
        self.failing_s = handover.failing_s;
        self.channels.set_spoilt_moves(handover.spoilt_moves);
        // New sites start from no effort, so only a grip that was kept at rest can be compared.
        let at_rest = handover.held_at_rest || handover.kept_grip.is_some_and(|it| it.is_at_rest());
        self.kept_grip = at_rest.then(KeptGrip::default);
        self.pass_on();
        if self.authority == JOG {
            let jogs = handover.pose.jogs.into_iter().enumerate();
            jogs.for_each(|(joint, jog)| jog.into_iter().for_each(|to| self.motion.jog(joint, to)));
        }
    }

    /// Acts on a change in the claims.
    fn pass_on(&mut self) {
        let before = core::mem::replace(&mut self.authority, self.claims.authority());
        if !self.authority.listens() {
            self.channels.disarm();
            // No later fault may undo what someone else has done.
            self.undo.forget();
        }
        if before != self.authority && !(before.listens() && self.authority.listens()) {
            self.motion.freeze();
        }
        if self.claims.has(PRACTICE) != self.motion.is_practising() {
            self.motion.practise(self.claims.has(PRACTICE));
            self.channels.disarm();
            self.undo.forget();
        }
    }

    fn refuse_closing_without_intent(&self, demands: &mut Demands) {
        let lanes = demands.lanes.iter_mut().zip(self.motion.posture().closures);
        for (lane, (demand, closure)) in lanes.enumerate() {
            if *demand != Demand::Hold && !demand.opens(closure) && !self.channels.may_close(lane) {
                *demand = Demand::Hold;
            }
        }
    }

    fn keep_grip(&mut self, demands: &mut Demands, heard: Heard, tuning: &Tuning, dt_s: f32) {
        if self.kept_grip.is_none() && !self.claims.has(NEW_SETTINGS) {
            return;
        }
        let trusted = self.channels.iter().filter(|it| {
            heard.readings[usize::from(it.channel)].quality == crate::site::Quality::Clean
        });
        let trusted = trusted.map(|it| it.channel);
        let is_open = self.motion.real_closure() == 0.0;
        self.kept_grip
            .take_if(|kept| is_open || kept.step(heard, trusted, tuning.control.gain, dt_s));
        let mut holds = false;
        for (demand, closure) in demands.lanes.iter_mut().zip(self.motion.posture().closures) {
            if self.kept_grip.is_some() && demand.opens(closure) {
                (*demand, holds) = (Demand::Hold, true);
            }
        }
        self.claims.set(NEW_SETTINGS, holds);
        self.pass_on();
    }

    /// Whether there is a grip that the wearer is not already letting go of.
    fn is_holding(&self) -> bool {
        self.motion.real_closure() > 0.0
            && !self.motion.is_practising()
            && !self.motion.is_opening()
    }
}
