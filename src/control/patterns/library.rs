//! The tries as points, and how much a new point is like each class of them.
//!
//! Likeness is a kernel density: the mean over a class's points of `(1 + d² / 8)^-6`. The kernel
//! has heavy tails, so a grip made in a new arm posture still finds its nearest class.

use super::{
    MAX_CLASSES, PerClass, REST,
    course::{Course, Point},
    features::Features,
    model::{MOMENT_S, Try},
    scale::{Scale, Usable},
    space::{AXES, Place, Space},
};

/// About this many points are kept, shared out among the classes. It bounds a decision's time.
const POINTS: usize = 384;
/// Points are stored side by side in blocks, so that the compiler can use vector instructions.
const LANES: usize = 8;
/// The kernel's width in standard deviations. Wider smooths over more tries.
const WIDTH: f32 = 0.9;
/// The most that a difference in level adds to d², so that a grip can be made gently or hard.
/// Higher tells apart grips that differ mainly in strength.
const LEVEL_CAP: f32 = 8.0;
/// How much more a squared difference in trend counts than one in shape.
const TREND_WEIGHT: f32 = 5.0;
/// A point whose d² from every try is beyond this, plus so much an axis, is like none of them.
const STRANGE: f32 = 20.0;
const STRANGE_PER_AXIS: f32 = 5.0;
/// The least probability that one moment leaves a class, so that no single one decides.
const DOUBT: f32 = 0.01;
/// A try's moment below this level shows only on channels that have failed.
const FAINT_LEVEL: f32 = 0.02;

type Lanes = [f32; LANES];

#[derive(Clone, Copy, Default)]
struct Places {
    shape: [Lanes; AXES],
    level: Lanes,
}

#[derive(Clone, Copy, Default)]
struct Block {
    class: usize,
    now: Places,
    so_far: Places,
    trend: Places,
    age: Lanes,
    /// 0 for an empty lane.
    weight: Lanes,
}

/// Where a moment of a try goes, if it is one of those kept.
#[derive(Clone, Copy)]
struct Slot {
    index: usize,
    weight: f32,
}

/// The log probability of each class.
pub struct Likeness {
    /// Given the contraction so far.
    pub whole: PerClass,
    /// Given the present moment alone.
    pub now: PerClass,
}

pub struct Library {
    classes: usize,
    scale: Scale,
    space: Space,
    tries: Vec<(Try, Vec<Option<Slot>>)>,
    blocks: Vec<Block>,
    /// How many tries have been placed since the usable channels last changed.
    placed: usize,
}

impl Library {
    pub fn new(tries: Vec<Try>, classes: usize, scale: Scale, with_pitch: bool) -> Self {
        let mut library = Self {
            classes,
            space: Space::new(&tries, &scale, with_pitch),
            scale,
            tries: Vec::new(),
            blocks: Vec::new(),
            placed: 0,
        };
        let grips = tries.iter().filter(|one| one.class != REST);
        let per_grip = grips.map(|one| one.moments.len()).sum::<usize>() / (classes - 1);
        for class in 0..classes {
            let own = tries.iter().filter(|one| one.class == class);
            library.shelve(class, own.cloned().collect(), per_grip);
        }
        while !library.is_ready() {
            library.place_next();
        }
        library
    }

    /// Gives slots to an even spread of one class's moments.
    fn shelve(&mut self, class: usize, tries: Vec<Try>, moments_per_grip: usize) {
        let moments: usize = tries.iter().map(|one| one.moments.len()).sum();
        let kept = moments.min(POINTS / self.classes / LANES * LANES);
        // The grips weigh the same. Stirrings at rest weigh as much as there were of them.
        let share = match class {
            REST => (moments as f32 / moments_per_grip as f32).min(1.0),
            _ => 1.0,
        };
        let first = self.blocks.len() * LANES;
        let empty = Block {
            class,
            ..Block::default()
        };
        (self.blocks).extend(std::iter::repeat_n(empty, kept.div_ceil(LANES)));
        let mut slots = (0..moments).map(|moment| {
            let place = moment * kept / moments;
            ((moment + 1) * kept / moments > place).then_some(Slot {
                index: first + place,
                weight: share / kept as f32,
            })
        });
        for one in tries {
            let own = slots.by_ref().take(one.moments.len()).collect();
            self.tries.push((one, own));
        }
    }

    pub fn scale(&self) -> &Scale {
        &self.scale
    }

    /// Starts to place the tries again, as if only `usable` had been recorded.
    pub fn use_only(&mut self, usable: Usable) {
        self.scale.usable = usable;
        self.placed = 0;
    }

    pub fn is_ready(&self) -> bool {
        self.placed == self.tries.len()
    }

    /// Places one try, which is short enough for one cycle of the real-time thread.
    pub fn place_next(&mut self) {
        let Some((one, slots)) = self.tries.get(self.placed) else {
            return;
        };
        let mut course = Course::default();
        for (index, (moment, slot)) in one.moments.iter().zip(slots).enumerate() {
            let level = self.scale.level(&moment.amplitude_v);
            let point = course.extend(self.place(moment, level), one.age_s(index), MOMENT_S);
            if let Some(slot) = slot {
                let weight = if level < FAINT_LEVEL {
                    0.0
                } else {
                    slot.weight
                };
                self.blocks[slot.index / LANES].set(slot.index % LANES, &point, weight);
            }
        }
        self.placed += 1;
    }

    pub fn place(&self, features: &Features, level: f32) -> Place {
        self.space.place(features, level, &self.scale)
    }

    pub fn likeness(&self, point: &Point) -> Likeness {
        let axes = self.space.axes();
        let mut whole = [Lanes::default(); MAX_CLASSES];
        let mut present = whole;
        for block in &self.blocks {
            let (shape, level) = block.now.distances(&point.now, axes);
            let (shape_so_far, level_so_far) = block.so_far.distances(&point.so_far, axes);
            let (shape_trend, level_trend) = block.trend.distances(&point.trend, axes);
            let (whole, present) = (&mut whole[block.class], &mut present[block.class]);
            for lane in 0..LANES {
                let both = distance(
                    (shape[lane] + shape_so_far[lane]) / 2.0,
                    (level[lane] + level_so_far[lane]) / 2.0,
                );
                let age = block.age[lane] - point.age;
                let trend = TREND_WEIGHT * (shape_trend[lane] + level_trend[lane]);
                whole[lane] += block.weight[lane] * kernel(both + trend + age * age);
                present[lane] += block.weight[lane] * kernel(distance(shape[lane], level[lane]));
            }
        }
        Likeness {
            whole: self.log_probabilities(&whole),
            now: self.log_probabilities(&present),
        }
    }

    /// Every class gets the density of a strange point too, so that none wins by being least far.
    fn log_probabilities(&self, sums: &[Lanes]) -> PerClass {
        let strange = kernel(STRANGE + STRANGE_PER_AXIS * self.space.axes() as f32);
        let mut result = PerClass::default();
        let densities = &mut result[..self.classes];
        for (density, lanes) in densities.iter_mut().zip(sums) {
            *density = lanes.iter().sum::<f32>() + strange;
        }
        let total: f32 = densities.iter().sum();
        for density in densities {
            *density = (*density / total + DOUBT).ln();
        }
        result
    }
}

impl Block {
    fn set(&mut self, lane: usize, point: &Point, weight: f32) {
        self.now.set(lane, &point.now);
        self.so_far.set(lane, &point.so_far);
        self.trend.set(lane, &point.trend);
        self.age[lane] = point.age;
        self.weight[lane] = weight;
    }
}

impl Places {
    fn set(&mut self, lane: usize, place: &Place) {
        for (lanes, value) in self.shape.iter_mut().zip(place.shape) {
            lanes[lane] = value;
        }
        self.level[lane] = place.level;
    }

    /// The squared distances in shape and in level.
    #[inline]
    fn distances(&self, place: &Place, axes: usize) -> (Lanes, Lanes) {
        let mut shape = Lanes::default();
        for (lanes, value) in self.shape.iter().zip(&place.shape).take(axes) {
            for (sum, stored) in shape.iter_mut().zip(lanes) {
                *sum += (stored - value) * (stored - value);
            }
        }
        let level = (self.level).map(|stored| (stored - place.level) * (stored - place.level));
        (shape, level)
    }
}

/// d², from its parts in shape and in level.
#[inline]
fn distance(shape: f32, level: f32) -> f32 {
    let per_width = (WIDTH * WIDTH).recip();
    let level = level * per_width;
    shape * per_width + level * LEVEL_CAP / (LEVEL_CAP + level)
}

#[inline]
fn kernel(squared_distance: f32) -> f32 {
    // The limit keeps the result clear of subnormal numbers, which are slow.
    let root = 8.0 / (8.0 + squared_distance.min(1e4));
    let cube = root * root * root;
    cube * cube
}
