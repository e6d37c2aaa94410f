//! `org.myod.Hand1`, member by member. `docs/dbus.md` says what each does.

use std::time::Duration;

use futures_lite::future;
use myod_core::Command;
use zbus::{Connection, message::Header, object_server::SignalEmitter};

use super::calls::{Calls, json};
use crate::daemon::{
    api::{GripScore, PracticeScore, Refusal, SettingReport},
    fast_path::Urgent,
    supervisor::{calibration, find_setting, guide::Aim, lock, profiles},
};

/// A recalibration is worked out in slices over many cycles.
const RECALIBRATION_PATIENCE: Duration = Duration::from_secs(10);

pub struct Hand(pub Calls);

#[zbus::interface(name = "org.myod.Hand1", introspection_docs = false)]
impl Hand {
    #[zbus(property)]
    fn state(&self) -> String {
        self.0.latest().status.state.name().into()
    }

    #[zbus(property)]
    fn mode(&self) -> String {
        self.0.latest().status.mode.clone()
    }

    #[zbus(property)]
    fn grip(&self) -> String {
        self.0.latest().status.grip.clone()
    }

    #[zbus(property)]
    fn grips(&self) -> Vec<String> {
        self.0.latest().status.grips.clone()
    }

    #[zbus(property)]
    fn closure(&self) -> f64 {
        self.0.latest().closure()
    }

    #[zbus(property)]
    fn rotation(&self) -> f64 {
        self.0.latest().rotation()
    }

    #[zbus(property)]
    fn calibrated(&self) -> bool {
        self.0.latest().status.calibrated
    }

    #[zbus(property)]
    fn profile(&self) -> String {
        self.0.latest().status.profile.clone()
    }

    #[zbus(property)]
    fn faults(&self) -> Vec<String> {
        self.0.latest().fault_codes()
    }

    #[zbus(out_args("json"))]
    fn get_status(&self) -> String {
        let published = self.0.latest();
        (published
            .status_json
            .get_or_init(|| json(&published.status)))
        .clone()
    }

    #[zbus(out_args("json"))]
    fn list_settings(&self) -> String {
        let published = self.0.latest();
        json(&SettingReport::all(
            &published.tuning,
            &published.status.grips,
        ))
    }

    #[zbus(out_args("value"))]
    fn get(&self, key: &str) -> Result<String, Refusal> {
        Ok(find_setting(key)?.get(&self.0.latest().tuning))
    }

    #[zbus(out_args("json"))]
    async fn get_history(&self, #[zbus(header)] call: Header<'_>) -> Result<String, Refusal> {
        self.0
            .read(&call, |hand| Ok(json(&hand.fitting.history())))
            .await
    }

    #[zbus(out_args("names"))]
    async fn list_profiles(
        &self,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<Vec<String>, Refusal> {
        self.0
            .read(&call, |hand| Ok(hand.fitting.profile_names()))
            .await
    }

    #[zbus(out_args("stored"))]
    async fn set(
        &self,
        key: String,
        value: String,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<String, Refusal> {
        self.0
            .change(bus, &call, move |hand, _| hand.fitting.set(&key, &value))
            .await
    }

    async fn reset(
        &self,
        key: String,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .change(bus, &call, move |hand, _| hand.fitting.reset(&key))
            .await
    }

    #[zbus(out_args("undone"))]
    async fn undo(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<String, Refusal> {
        self.0
            .change(bus, &call, |hand, _| hand.fitting.undo())
            .await
    }

    #[zbus(out_args("outcomes"))]
    async fn recalibrate(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<Vec<String>, Refusal> {
        let outcomes = self
            .0
            .change(bus, &call, |hand, _| {
                hand.learning.recalibrate(&mut hand.fitting)
            })
            .await?;
        let give_up = async {
            async_io::Timer::after(RECALIBRATION_PATIENCE).await;
            None
        };
        let outcomes = future::or(async { outcomes.recv().await.ok() }, give_up).await;
        outcomes.ok_or_else(|| {
            Refusal::NotPossible(
                "the recalibration has not finished; `myoctl history` will show it when it has"
                    .into(),
            )
        })
    }

    async fn stop(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0.urge(bus, &call, Urgent::Stop).await
    }

    async fn release(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0.urge(bus, &call, Urgent::Release).await
    }

    async fn resume(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .change(bus, &call, |hand, _| {
                hand.activities.resume(&mut hand.fitting)
            })
            .await
    }

    async fn lock(
        &self,
        locked: bool,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .change(bus, &call, move |hand, _| lock(&mut hand.fitting, locked))
            .await
    }

    async fn select_grip(
        &self,
        grip: String,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .change(bus, &call, move |hand, _| {
                let control = &mut hand.fitting.control;
                control.command(Command::SelectGrip(control.find_grip(&grip)?));
                Ok(())
            })
            .await
    }

    async fn jog(
        &self,
        servo: String,
        pulse_us: f64,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .begin(bus, &call, move |hand, caller| {
                hand.activities
                    .jog(&mut hand.fitting, caller, &servo, pulse_us)
            })
            .await
    }

    async fn set_end_stops(
        &self,
        servo: String,
        open_us: f64,
        closed_us: f64,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .change(bus, &call, move |hand, _| {
                hand.fitting.set_end_stops(&servo, open_us, closed_us)
            })
            .await
    }

    async fn reset_end_stops(
        &self,
        servo: String,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .change(bus, &call, move |hand, _| {
                hand.fitting.reset_end_stops(&servo)
            })
            .await
    }

    #[zbus(out_args("id"))]
    async fn calibrate(
        &self,
        mode: String,
        grips: Vec<String>,
        add: bool,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<u32, Refusal> {
        self.0
            .begin(bus, &call, move |hand, caller| {
                hand.activities.calibrate(
                    &mut hand.fitting,
                    Some(caller),
                    &calibration::Request {
                        mode,
                        grips,
                        aim: if add { Aim::Add } else { Aim::Afresh },
                    },
                )
            })
            .await
    }

    #[zbus(out_args("id"))]
    async fn touch_up(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<u32, Refusal> {
        self.0
            .begin(bus, &call, |hand, caller| {
                let request = calibration::Request::touch_up();
                (hand.activities).calibrate(&mut hand.fitting, Some(caller), &request)
            })
            .await
    }

    #[zbus(out_args("json"))]
    async fn get_patterns(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<String, Refusal> {
        self.0
            .change(bus, &call, |hand, _| {
                let model = hand.fitting.control.wearer().patterns.as_ref();
                Ok(json(&model.map(|it| it.learnt()).unwrap_or_default()))
            })
            .await
    }

    #[zbus(out_args("json"))]
    async fn drop_grip(
        &self,
        grip: String,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<String, Refusal> {
        self.0
            .change(bus, &call, move |hand, _| {
                Ok(json(&calibration::give_up_grip(&mut hand.fitting, &grip)?))
            })
            .await
    }

    #[zbus(out_args("json"))]
    async fn list_calibrations(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<String, Refusal> {
        self.0
            .change(bus, &call, |hand, _| {
                Ok(json(&calibration::list_kept(&hand.fitting)))
            })
            .await
    }

    #[zbus(out_args("json"))]
    async fn restore_calibration(
        &self,
        id: u32,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<String, Refusal> {
        self.0
            .change(bus, &call, move |hand, _| {
                Ok(json(&calibration::restore(&mut hand.fitting, id)?))
            })
            .await
    }

    async fn practice(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .begin(bus, &call, |hand, caller| {
                hand.activities.practice(&mut hand.fitting, caller)
            })
            .await
    }

    async fn add_practice_score(
        &self,
        exercise: String,
        score: f64,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .change(bus, &call, move |hand, _| {
                hand.fitting
                    .add_practice_score(PracticeScore::new(&exercise, score))
            })
            .await
    }

    async fn add_grip_score(
        &self,
        targets: u32,
        completed: u32,
        time_s: f64,
        wrong_grips: u32,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        let score = PracticeScore::of_grips(GripScore {
            targets,
            completed,
            time_s,
            wrong_grips,
        });
        self.0
            .change(bus, &call, |hand, _| hand.fitting.add_practice_score(score))
            .await
    }

    async fn find_site(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .begin(bus, &call, |hand, caller| {
                hand.activities.find_site(&mut hand.fitting, caller)
            })
            .await
    }

    async fn prompt(
        &self,
        label: String,
        effort: f64,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .begin(bus, &call, move |hand, caller| {
                hand.prompt(caller, &label, effort)
            })
            .await
    }

    async fn finish(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .change(bus, &call, |hand, caller| {
                hand.finish(caller);
                Ok(())
            })
            .await
    }

    async fn use_profile(
        &self,
        name: String,
        create: bool,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .change(bus, &call, move |hand, _| {
                profiles::switch(&mut hand.fitting, &name, create)
            })
            .await
    }

    async fn rename_profile(
        &self,
        name: String,
        new_name: String,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .change(bus, &call, move |hand, _| {
                profiles::rename(&mut hand.fitting, &name, &new_name)
            })
            .await
    }

    #[zbus(out_args("kept_as"))]
    async fn delete_profile(
        &self,
        name: String,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<String, Refusal> {
        self.0
            .change(bus, &call, move |hand, _| {
                profiles::delete(&mut hand.fitting, &name)
            })
            .await
    }

    #[zbus(out_args("text"))]
    async fn export_profile(
        &self,
        name: String,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<String, Refusal> {
        self.0
            .change(bus, &call, move |hand, _| {
                profiles::export(&mut hand.fitting, &name)
            })
            .await
    }

    async fn import_profile(
        &self,
        name: String,
        text: String,
        replace: bool,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .change(bus, &call, move |hand, _| {
                profiles::import(&mut hand.fitting, &name, &text, replace)
            })
            .await
    }

    #[zbus(out_args("json"))]
    async fn get_telemetry(
        &self,
        cursor: u64,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<String, Refusal> {
        self.0
            .change(bus, &call, move |hand, _| {
                Ok(json(
                    &hand
                        .recorders
                        .telemetry
                        .since(cursor, &hand.fitting.control.setup),
                ))
            })
            .await
    }

    async fn start_recording(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.0
            .begin(bus, &call, |hand, caller| hand.start_recording(caller))
            .await
    }

    #[zbus(out_args("bytes", "samples", "lost"))]
    async fn read_recording(
        &self,
        last: bool,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(Vec<u8>, u64, u64), Refusal> {
        let part = self
            .0
            .change(bus, &call, move |hand, caller| {
                hand.recorders.read_recording(caller, last)
            })
            .await?;
        Ok((part.bytes, part.samples, part.lost))
    }

    #[zbus(signal)]
    pub async fn fault(
        to: &SignalEmitter<'_>,
        code: &str,
        channel: &str,
        cause: &str,
        remedy: &str,
    ) -> zbus::Result<()>;

    #[zbus(signal)]
    pub async fn fault_cleared(
        to: &SignalEmitter<'_>,
        code: &str,
        channel: &str,
    ) -> zbus::Result<()>;

    #[zbus(signal)]
    pub async fn warning(
        to: &SignalEmitter<'_>,
        code: &str,
        channel: &str,
        cause: &str,
        remedy: &str,
    ) -> zbus::Result<()>;

    #[zbus(signal, name = "GripChanged")]
    pub async fn grip_has_changed(to: &SignalEmitter<'_>, grip: &str) -> zbus::Result<()>;

    #[zbus(signal)]
    pub async fn setting_changed(
        to: &SignalEmitter<'_>,
        key: &str,
        value: &str,
    ) -> zbus::Result<()>;

    #[zbus(signal)]
    pub async fn recalibrated(
        to: &SignalEmitter<'_>,
        channel: &str,
        changed: bool,
        text: &str,
    ) -> zbus::Result<()>;

    #[zbus(signal)]
    pub async fn calibration_ended(
        to: &SignalEmitter<'_>,
        accepted: bool,
        message: &str,
    ) -> zbus::Result<()>;
}
