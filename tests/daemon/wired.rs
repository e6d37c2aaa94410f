//! `myod` without `--sim`, on `/dev/i2c-1` and emulated chips that outlive it.

use std::{
    process::Command,
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering::Relaxed},
    },
};

use myod::internals::{
    hardware::Ports,
    settings::{config::Config, profile},
};
use myod_core::State;
use tempfile::TempDir;

use crate::{
    folder_with,
    harness::{
        Bus, Hand, until, {self},
    },
    rig::{builds, chips::Chips, envelope, pulses::PulseLog},
};

pub struct Wired {
    pub hand: Hand,
    pub chips: Chips,
    pub config: Config,
    effort: Arc<AtomicU32>,
    _chips_folder: TempDir,
}

impl Wired {
    /// Calibrated, at rest and following EMG.
    pub fn start() -> Self {
        // Each transfer is a round trip to this process, so a low rate spares a loaded machine.
        let text = builds::text("ads1115", 1, 100);
        let (config, effort) = (builds::parse(&text), Arc::new(AtomicU32::new(0)));
        let wearer = profile::to_text(&envelope::calibrated(&config)).unwrap();
        let folder = folder_with(&[
            ("myod.toml", &text),
            ("state/profiles/default.toml", &wearer),
        ]);
        let (chips_folder, muscle) = (folder_with(&[]), effort.clone());
        let source = move |time_s, channel| {
            envelope::volts(time_s, channel, f32::from_bits(muscle.load(Relaxed)))
        };
        let chips = Chips::serve(chips_folder.path(), &config, source).unwrap();
        let hand = Hand::start(myod_on(&chips), Bus::start(), folder);
        hand.until("arming", |status| status.state == State::Running);
        Self {
            hand,
            chips,
            config,
            effort,
            _chips_folder: chips_folder,
        }
    }

    /// Closed, with the wearer still contracting. The pulses so far are forgotten.
    pub fn gripping() -> Self {
        let wired = Self::start();
        wired.grip();
        wired
    }

    pub fn grip(&self) {
        self.exert(1.0);
        self.hand.until("a grasp", |status| {
            status.servos.iter().all(|servo| servo.bend == 1.0)
        });
        self.until_closure("the grip", |closure| closure > 0.99);
        self.let_pass(0.2);
        self.take_pulses();
    }

    /// Shows that the wearer has the hand again.
    pub fn open_and_grip_again(&self) {
        self.exert(0.0);
        self.until_closure("opening", |closure| closure < 0.01);
        (self.hand).until("arming", |status| status.state == State::Running);
        self.grip();
    }

    pub fn exert(&self, effort: f32) {
        self.effort.store(effort.to_bits(), Relaxed);
    }

    /// Another `myod` in the same folder.
    pub fn myod(&self, arguments: &[&str]) -> Command {
        let mut command = myod_on(&self.chips);
        command.args(arguments).current_dir(&self.hand.folder);
        command
    }

    /// Of the virtual hand.
    #[track_caller]
    pub fn until_closure(&self, what: &str, wanted: impl Fn(f32) -> bool) {
        until(what, || {
            drop(self.chips.simulator.world());
            wanted(self.chips.simulator.remote().closure()).then_some(())
        });
    }

    pub fn let_pass(&self, seconds: f64) {
        let clock = self.chips.simulator.clock();
        clock.sleep_until(clock.now() + std::time::Duration::from_secs_f64(seconds));
    }

    /// Those since the last call.
    pub fn take_pulses(&self) -> PulseLog {
        let mut pulses = PulseLog::default();
        pulses.collect(&self.chips.simulator);
        pulses
    }

    /// Every frame since the grip has had the same, closed pulse.
    #[track_caller]
    pub fn assert_held(&self) {
        self.let_pass(0.1);
        let pulses = self.take_pulses();
        for output in [0, 1] {
            let (least_us, most_us) = pulses.widths_us(output).unwrap();
            assert!(
                least_us > 1990.0 && most_us - least_us < 0.1,
                "{least_us} to {most_us} µs"
            );
            assert!(pulses.longest_gap_s(output) < 0.025, "a pulse was left out");
        }
        assert!(self.chips.simulator.world().hand.is_driven());
    }

    /// The hand took over a second to open, got only whole pulses, and now gets none.
    #[track_caller]
    pub fn assert_let_go_slowly(&self) {
        self.let_pass(0.1);
        let pulses = self.take_pulses();
        pulses.check_end_stops(&self.config).unwrap();
        for output in [0, 1] {
            let moving = pulses
                .of(output)
                .filter(|pulse| (1010.0..1990.0).contains(&pulse.width_us));
            assert!(moving.count() > 50, "too quick");
            assert!(pulses.of(output).next_back().unwrap().width_us < 1010.0);
        }
        self.let_pass(0.1);
        assert_eq!(self.take_pulses().0, []);
    }
}

pub fn myod_on(chips: &Chips) -> Command {
    let mut command = harness::isolated(chips.command(env!("CARGO_BIN_EXE_myod")));
    command.args(["--config", "myod.toml"]);
    command
}
