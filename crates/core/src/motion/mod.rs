//! From demands to joint positions: the speed limit, contact, the grip's shape, and heat.
//!
//! It does as it is told. Only the safety stage holds one, and decides what to tell it.

mod heat;
mod joints;
mod posture;
mod shape;

use core::array::from_fn;

use heat::BUDGET;
pub use heat::Heat;
use joints::{Goals, Joints, toward};
pub use posture::{Closures, Pose, Posture};
use shape::Shape;

use crate::{
    MAX_JOINTS, Setup,
    demand::{Demand, Demands},
    hand::{JointKind, PerJoint},
    tuning::Tuning,
};

pub struct Pacing {
    /// Slow enough to see it coming, and to set a cup down.
    slow_opening_s: f32,
    /// A technician feeling for an end stop needs time to stop.
    jog_travel_s: f32,
    /// How far a jog may go, in travels. The servo's edge keeps it to pulses that exist.
    furthest_jog: f32,
    /// For the servos to reach their last pulse before the pulses end.
    settling_s: f32,
    /// A closure waits for a joint that is this far behind, so that fingers keep their order.
    /// Less would make every grasp wait for the staggered starts.
    most_lag: f32,
    /// The load at which the fingers have met something, and the least that a grip presses with.
    pub contact_load: f32,
    /// After contact the fingers creep, so that the force is reached and not overshot.
    squeezing_per_s: f32,
    /// Fingers that set out from open hold nothing this early, so they can still change grip.
    uncommitted: f32,
}

pub const PACING: Pacing = Pacing {
    slow_opening_s: 1.5,
    jog_travel_s: 2.0,
    furthest_jog: 100.0,
    settling_s: 0.3,
    most_lag: 0.3,
    contact_load: 0.15,
    squeezing_per_s: 0.3,
    uncommitted: 0.2,
};

#[derive(Clone, Copy)]
pub enum Drive<'a> {
    Follow(&'a Demands),
    /// Nothing moves but a jog, and a servo that must be eased.
    Keep,
    /// The fingers straighten. The wrist and the thumb's swing stay.
    Open {
        slowly: bool,
    },
}

/// What bears on the motion, besides what drives it.
pub struct Conditions<'a> {
    /// `None` where there is no load input, or it is not believed.
    pub load: Option<f32>,
    /// Whether a load input is wired and not known to be broken.
    pub feels_contact: bool,
    pub too_warm: bool,
    /// End the pulses as soon as the hand is open.
    pub switching_off: bool,
    pub tuning: &'a Tuning,
}

pub struct Motion {
    shape: Shape,
    joints: Joints,
    heat: PerJoint<Heat>,
    /// The wrist's place among the joints, and its top speed.
    wrist: Option<(usize, f32)>,
    top_speed_per_s: f32,

    posture: Posture,
    /// In practice, the posture that the wearer moves in place of the real one.
    practice: Option<Posture>,
    grip: u8,
    selected_grip: u8,
    /// The furthest that the hand has closed since it was last open.
    deepest: f32,
    /// Where each joint is to be, before easing.
    targets: PerJoint,
    /// Targets that were found rather than made are kept exactly, until there is a reason to move.
    pinned: bool,
    /// Whether the thumb swings while the hand is open. One that was only found astray waits for a grasp.
    preshapes: bool,
    jogs: PerJoint<Option<f32>>,
    /// From a jog until the joints are back where the posture puts them.
    displaced: bool,
    /// Whether the last step met as much load as the wearer asks for.
    blocked: bool,
    opening: bool,
}

impl Motion {
    pub fn new(setup: &Setup) -> Self {
        let (hand, shape) = (&setup.hand, Shape::new(setup));
        let fingers = hand
            .joints
            .iter()
            .filter(|it| it.kind == JointKind::Fingers);
        let posture = Posture {
            turn: 0.5,
            ..Posture::default()
        };
        let mut targets = shape.positions(0, &posture.closures);
        if let Some(wrist) = hand.wrist() {
            targets[wrist] = posture.turn;
        }
        Self {
            shape,
            joints: Joints::new(&hand.joints, targets),
            heat: PerJoint::default(),
            wrist: hand
                .wrist()
                .map(|wrist| (wrist, hand.joints[wrist].travel_s.recip())),
            top_speed_per_s: fingers.fold(0.0, |most, joint| joint.travel_s.recip().max(most)),
            posture,
            practice: None,
            grip: 0,
            selected_grip: 0,
            deepest: 0.0,
            targets,
            pinned: false,
            preshapes: false,
            jogs: PerJoint::default(),
            displaced: false,
            blocked: false,
            opening: false,
        }
    }

    pub fn pose(&self) -> Pose {
        let count = self.joints.kinds().count();
        Pose {
            positions: from_fn(|joint| (joint < count).then(|| self.joints.positions()[joint])),
            powered: *self.joints.powered(),
            heat: self.heat,
            jogs: self.jogs,
            before_jog: self.displaced.then_some(self.posture.closures),
            grip: Some(self.grip),
            selected_grip: Some(self.selected_grip),
        }
    }

    /// A pose may come from a file, so nothing in it is taken on trust.
    pub fn restore(&mut self, pose: &Pose) {
        let mut positions = *self.joints.positions();
        for (joint, kind) in self.joints.kinds() {
            let found =
                pose.positions[joint].filter(|position| position.abs() <= PACING.furthest_jog);
            let found = found.filter(|_| pose.powered[joint] || kind != JointKind::Fingers);
            positions[joint] = found.unwrap_or(positions[joint]);
            self.heat[joint] = pose.heat[joint].checked();
        }
        self.joints.restore(positions, pose.powered);
        self.freeze();

        let known = |grip: u8| if grip < self.shape.grips() { grip } else { 0 };
        let selected = pose.selected_grip.map(known);
        self.grip = pose.grip.map_or_else(
            || {
                self.shape
                    .likeliest_grip(&self.targets, selected.unwrap_or(0))
            },
            known,
        );
        self.selected_grip = selected.unwrap_or(self.grip);
        let in_range = |closures: &Closures| closures.iter().all(|it| (0.0..=1.0).contains(it));
        let found = || self.shape.closures(self.grip, &self.targets);
        self.posture.closures = pose.before_jog.filter(in_range).unwrap_or_else(found);
        (self.displaced, self.deepest) = (pose.before_jog.is_some(), 1.0);
        self.preshapes = self.displaced;
    }

    pub fn grips(&self) -> u8 {
        self.shape.grips()
    }

    pub fn selected_grip(&self) -> u8 {
        self.selected_grip
    }

    /// The fingers take it up when they next follow the wearer with nothing to drop.
    pub fn select(&mut self, grip: u8) {
        (self.selected_grip, self.preshapes) = (grip, true);
    }

    pub fn can_change_grip(&self) -> bool {
        self.deepest <= PACING.uncommitted
    }

    /// The one that the wearer is moving.
    pub fn posture(&self) -> &Posture {
        self.practice.as_ref().unwrap_or(&self.posture)
    }

    /// Of the real hand, before easing.
    pub fn real_closure(&self) -> f32 {
        self.posture.closure()
    }

    /// Of the lane that is closed furthest, after every limit.
    pub fn closure(&self) -> f32 {
        let closure = self.posture().closure() * (1.0 - self.most(|heat| heat.ease));
        let fingers = self
            .joints
            .kinds()
            .filter(|&(_, kind)| kind == JointKind::Fingers);
        match self.displaced {
            true => fingers.fold(closure, |most, (joint, _)| {
                self.positions()[joint].clamp(most, 1.0)
            }),
            false => closure,
        }
    }

    /// From -1 pronated to 1 supinated; `None` with no wrist.
    pub fn rotation(&self) -> Option<f32> {
        let real = self.positions()[self.wrist?.0];
        Some(2.0 * self.practice.map_or(real, |it| it.turn).clamp(0.0, 1.0) - 1.0)
    }

    pub fn is_open(&self) -> bool {
        self.posture().closure() == 0.0 && self.posture.closure() == 0.0 && self.joints.are_open()
    }

    #[inline]
    pub fn is_still(&self) -> bool {
        self.joints.are_settled() && self.practice.is_none()
    }

    pub fn is_practising(&self) -> bool {
        self.practice.is_some()
    }

    /// Whether the wearer is taking the hand all the way open.
    pub fn is_opening(&self) -> bool {
        self.opening
    }

    pub fn is_blocked(&self) -> bool {
        self.blocked
    }

    pub fn move_began(&self) -> bool {
        self.joints.move_began()
    }

    pub fn positions(&self) -> &PerJoint {
        self.joints.positions()
    }

    pub fn powered(&self) -> &PerJoint<bool> {
        self.joints.powered()
    }

    pub fn heat(&self) -> &PerJoint<Heat> {
        &self.heat
    }

    /// With no pulses, or none that reach the servos, the fingers may be anywhere.
    pub fn doubt_fingers(&mut self) {
        self.joints.wake_fingers();
    }

    /// Every joint stays exactly where it is now.
    pub fn freeze(&mut self) {
        let positions = self.joints.positions();
        self.targets = from_fn(|joint| positions[joint] / (1.0 - self.heat[joint].ease));
        if let Some((wrist, _)) = self.wrist {
            self.posture.turn = positions[wrist].clamp(0.0, 1.0);
        }
        (self.jogs, self.pinned) = (PerJoint::default(), true);
    }

    pub fn jog(&mut self, joint: usize, position: f32) {
        if joint < self.joints.kinds().count() && position.abs() <= PACING.furthest_jog {
            (self.jogs[joint], self.heat[joint].ease) = (Some(position), 0.0);
            (self.displaced, self.preshapes) = (true, true);
            self.joints.power(joint);
        }
    }

    pub fn practise(&mut self, on: bool) {
        self.practice = on.then(|| *self.posture());
    }

    pub fn step(&mut self, drive: Drive, conditions: &Conditions, dt_s: f32) {
        let mut slowest_s = self
            .jogs
            .map(|jog| jog.map_or(0.0, |_| PACING.jog_travel_s));
        (self.blocked, self.opening) = (false, false);
        match drive {
            Drive::Follow(demands) => self.follow(demands, conditions, dt_s),
            Drive::Keep => {}
            Drive::Open { slowly } => {
                slowest_s = [if slowly { PACING.slow_opening_s } else { 0.0 }; MAX_JOINTS];
                self.open(self.top_speed_per_s.min(slowest_s[0].recip()) * dt_s);
            }
        }
        let closure = self.posture.closure();
        self.deepest = if closure > 0.0 {
            self.deepest.max(closure)
        } else {
            0.0
        };
        self.budget_heat(conditions, dt_s);

        let rest_after_s = match conditions.tuning.servos.rest_after_s {
            _ if conditions.switching_off => PACING.settling_s,
            after_s if after_s == 0.0 || self.jogs.iter().any(Option::is_some) => f32::INFINITY,
            after_s => after_s.max(PACING.settling_s),
        };
        let goals = Goals {
            positions: from_fn(|joint| {
                self.jogs[joint].unwrap_or(self.targets[joint]) * (1.0 - self.heat[joint].ease)
            }),
            slowest_s,
            braced: matches!(drive, Drive::Follow(_)),
            rest_after_s,
        };
        self.joints.step(&goals, dt_s);
        self.displaced &= self.pinned || self.joints.lag() > 0.0;
    }

    fn follow(&mut self, demands: &Demands, conditions: &Conditions, dt_s: f32) {
        let (mut posture, real) = (*self.posture(), self.practice.is_none());
        let force = demands.force().max(PACING.contact_load);
        self.opening = demands.lanes.iter().any(|&it| it != Demand::Hold);
        for (closure, &demand) in
            (posture.closures.iter_mut().zip(&demands.lanes)).take(self.shape.lanes())
        {
            let control = &conditions.tuning.control;
            let one_way = match demand.opens(*closure) {
                true => control.open_speed,
                false => control.close_speed,
            };
            let Some((goal, share)) = aim(demand, control.speed * one_way) else {
                continue;
            };
            self.opening &= goal == 0.0;
            let mut per_s = share * self.top_speed_per_s;
            if real {
                self.pinned &= goal == *closure && goal > 0.0;
                let closing = goal > *closure;
                // Contact is felt a servo frame late, so the speed of the approach sets the first force.
                if closing && conditions.feels_contact && !matches!(demand, Demand::Back(_)) {
                    per_s = per_s.min(force * self.top_speed_per_s);
                }
                per_s = per_s.min(self.most_per_s(closing, force, conditions));
            }
            *closure = toward(*closure, goal, per_s * dt_s);
        }
        if let Some((wrist, top_per_s)) = self.wrist
            && let Some((goal, share)) = aim(demands.wrist, conditions.tuning.wrist.speed)
        {
            // Giving way would spill what is held, so a hot wrist is slowed instead.
            let share = share.min(if self.heat[wrist].strained {
                BUDGET.lasting_push
            } else {
                1.0
            });
            posture.turn = toward(posture.turn, goal, share * top_per_s * dt_s);
        }
        if !real {
            return self.practice = Some(posture);
        }
        self.posture = posture;
        if self.can_change_grip() && self.grip != self.selected_grip {
            (self.grip, self.pinned) = (self.selected_grip, false);
        }
        self.pinned &= !self.displaced;
        if !self.pinned {
            let shaped = self.shape.positions(self.grip, &posture.closures);
            let swings = self.preshapes || posture.closure() > 0.0;
            for (joint, _) in self
                .joints
                .kinds()
                .filter(|&(_, kind)| swings || kind == JointKind::Fingers)
            {
                self.targets[joint] = shaped[joint];
            }
        }
        for target in &mut self.targets {
            // A pose that was found may lie beyond the end stops.
            *target = target.clamp(0.0, 1.0);
        }
        if let Some((wrist, _)) = self.wrist {
            self.targets[wrist] = posture.turn;
        }
    }

    /// What lagging joints and contact leave of a lane's speed.
    fn most_per_s(&mut self, closing: bool, force: f32, conditions: &Conditions) -> f32 {
        let Some(load) = conditions
            .load
            .filter(|&load| closing && load > PACING.contact_load)
        else {
            return if self.joints.lag() > PACING.most_lag {
                0.0
            } else {
                f32::MAX
            };
        };
        let firmest = if self.most(|heat| heat.ease) > 0.0 {
            BUDGET.lasting_push
        } else {
            1.0
        };
        self.blocked = load >= force.min(firmest);
        if self.blocked {
            0.0
        } else {
            PACING.squeezing_per_s
        }
    }

    fn open(&mut self, reach: f32) {
        let practised = self.practice.iter_mut().flat_map(|it| &mut it.closures);
        for closure in self.posture.closures.iter_mut().chain(practised) {
            *closure = (*closure - reach).max(0.0);
        }
        let shaped = self.shape.positions(self.grip, &self.posture.closures);
        for (joint, _) in self
            .joints
            .kinds()
            .filter(|&(_, kind)| kind == JointKind::Fingers)
        {
            // A finger that a jog or a stop left straighter does not bend on the way.
            self.targets[joint] = shaped[joint].min(self.targets[joint].max(0.0));
        }
        self.pinned = false;
    }

    fn budget_heat(&mut self, conditions: &Conditions, dt_s: f32) {
        if self.joints.are_settled()
            && self.joints.are_open()
            && self.heat == [Heat::default(); MAX_JOINTS]
        {
            return;
        }
        let bend = |joint: usize| self.joints.positions()[joint].abs().min(1.0);
        let fingers = self
            .joints
            .kinds()
            .filter(|&(_, kind)| kind == JointKind::Fingers);
        let most_bend = fingers.fold(f32::MIN_POSITIVE, |most, (joint, _)| bend(joint).max(most));
        for (joint, kind) in self.joints.kinds() {
            let push = match (kind, conditions.load) {
                // One input serves all fingers, and the one that is bent most bears most.
                (JointKind::Fingers, Some(load)) => load.clamp(0.0, 1.0) * bend(joint) / most_bend,
                (JointKind::Fingers, None) => bend(joint),
                _ => f32::from(self.joints.is_moving(joint)),
            };
            let heat = &mut self.heat[joint];
            heat.warm(push, dt_s / conditions.tuning.servos.strain_budget_s);
            if kind != JointKind::Fingers || self.jogs[joint].unwrap_or(self.targets[joint]) == 0.0
            {
                heat.ease = 0.0;
            } else {
                heat.relieve(push, conditions.too_warm, dt_s);
            }
        }
    }

    fn most(&self, figure: impl Fn(&Heat) -> f32) -> f32 {
        self.heat
            .iter()
            .map(figure)
            .fold(0.0, |most, it| if it > most { it } else { most })
    }
}

/// Where a demand leads, and at what share of the top speed.
fn aim(demand: Demand, speed: f32) -> Option<(f32, f32)> {
    match demand {
        Demand::Hold => None,
        Demand::To(goal) => Some((goal, speed)),
        Demand::Speed(share) => Some((f32::from(share > 0.0), share.abs() * speed)),
        Demand::Back(goal) => Some((goal, 1.0)),
    }
}
