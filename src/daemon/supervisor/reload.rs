//! Putting a new config in force, or keeping the old one and saying why.

use anyhow::{anyhow, ensure};
use sd_notify::NotifyState;
use tracing::info;

use super::{Supervisor, awaiting, fitting::Fitting, launch::Plan, recorders::Recorders};
use crate::{
    daemon::{
        api::EntryKind,
        device::{Device, Wiring},
        log,
    },
    hardware::{Clock, MonotonicClock, Ports, reach_adcs},
    settings::{config::Config, store::RestartState},
};

const CONFIG_KEPT: &str = "config-kept";

/// Fails only if the buses and pins can be opened with neither the new config nor the old.
pub fn reload(supervisor: &mut Supervisor) -> anyhow::Result<()> {
    // sd-notify's own reading of this clock overflows on a 32-bit system after 36 minutes.
    let now = NotifyState::MonotonicUsec(MonotonicClock.now().as_micros().cast_signed());
    let _ = sd_notify::notify(&[NotifyState::Reloading, now]);
    let outcome = read_config(&supervisor.fitting).and_then(|changed| match changed {
        Some((config, plan)) => switch_config(supervisor, config, plan),
        None => Ok(()),
    });
    let Fitting {
        control, journal, ..
    } = &mut supervisor.fitting;
    match outcome {
        Ok(()) => {
            info!("reloaded: the config is in force");
            journal.clear(CONFIG_KEPT);
            log::tell_systemd("");
            awaiting::tell(&mut supervisor.fitting);
        }
        Err(error) if control.thread.is_none() => return Err(error),
        Err(error) => {
            let cause = format!("the old config stays in force: {error:#}");
            log::tell_systemd(&cause);
            journal.warn(CONFIG_KEPT, cause, "then reload again");
        }
    }
    supervisor.publish();
    let _ = sd_notify::notify(&[NotifyState::Ready]);
    Ok(())
}

/// `None` if nothing has changed.
fn read_config(
    Fitting {
        device,
        control,
        storage,
        ..
    }: &Fitting,
) -> anyhow::Result<Option<(Config, Plan)>> {
    let old = &device.config;
    let Some(new) = device.read_config()?.filter(|new| new != old) else {
        return Ok(None);
    };
    // The chip that was left would go on holding its pose for good.
    ensure!(
        new.i2c.device == old.i2c.device && new.pca9685.address == old.pca9685.address,
        "a new I2C bus or PCA9685 address needs a restart; restart myod, or put them back"
    );
    let port = |config: &Config| config.serial.clone().map(|it| (it.device, it.baud));
    ensure!(
        port(&new) == port(old),
        "a new serial port or baud rate needs a restart; restart myod, or put them back"
    );
    let wearer = (storage.left_out.as_ref()).map_or(control.wearer(), |it| &it.wearer);
    let plan = Plan::new(&new, storage.store.end_stops(), wearer)?;
    Ok(Some((new, plan)))
}

fn switch_config(supervisor: &mut Supervisor, config: Config, plan: Plan) -> anyhow::Result<()> {
    let Fitting {
        device,
        control,
        storage,
        ..
    } = &supervisor.fitting;
    let way_back = Plan::new(&device.config, storage.store.end_stops(), control.wearer())?;
    let remembered = end_control_thread(supervisor, "the config was reloaded")?;
    let left_out = plan.left_out.clone();
    // A new config whose ADCs do not answer is refused, where a start would wait for them.
    let reached = reach_adcs(&plan.config, rewired(&mut supervisor.fitting.device, &plan));
    if let Err(error) =
        (reached.map_err(Into::into)).and_then(|()| relaunch(supervisor, plan, &remembered))
    {
        relaunch(supervisor, way_back, &remembered)?;
        supervisor.settle_in();
        return Err(error);
    }
    let fitting = &mut supervisor.fitting;
    fitting.device.config = config;
    fitting.undoable.clear();
    fitting
        .storage
        .note_left_out(left_out, &mut fitting.journal);
    fitting
        .journal
        .record(EntryKind::Change, "the config was reloaded".into());
    fitting.keep_config();
    supervisor.settle_in();
    Ok(())
}

/// Opens the board afresh, on the same config.
pub fn reopen(supervisor: &mut Supervisor) -> anyhow::Result<()> {
    let Fitting {
        device,
        control,
        storage,
        ..
    } = &supervisor.fitting;
    let plan = Plan::new(&device.config, storage.store.end_stops(), control.wearer())?;
    let remembered = end_control_thread(supervisor, "a missing chip has come")?;
    relaunch(supervisor, plan, &remembered)?;
    supervisor.settle_in();
    Ok(())
}

/// With every order taken, and everything saved.
fn end_control_thread(supervisor: &mut Supervisor, why: &str) -> anyhow::Result<RestartState> {
    supervisor.forget_callers(|_| true);
    supervisor.activities.end(&mut supervisor.fitting, why);
    supervisor.save_all();
    while supervisor.fitting.control.has_orders_waiting() {
        std::thread::sleep(super::HURRIED_ROUND);
        supervisor.take_in();
    }
    let thread = supervisor.fitting.control.thread.take();
    let handover = thread
        .ok_or_else(|| anyhow!("there is no control thread"))?
        .end()
        .handover();
    supervisor.take_in();
    Ok(RestartState::new(
        &supervisor.fitting.control.setup.hand,
        handover,
    ))
}

fn rewired<'a>(device: &'a mut Device, plan: &Plan) -> &'a dyn Ports {
    if let Wiring::Simulated(simulation) = &mut device.wiring {
        simulation.rewire(&plan.config, &plan.setup.wearer);
    }
    device.ports()
}

fn relaunch(
    supervisor: &mut Supervisor,
    plan: Plan,
    remembered: &RestartState,
) -> anyhow::Result<()> {
    let Fitting {
        device, control, ..
    } = &mut supervisor.fitting;
    rewired(device, &plan);
    let snapshot = control.snapshot.clone();
    *control = plan.launch(device, control.fast_path.clone(), remembered)?;
    control.snapshot = snapshot;
    supervisor.recorders = Recorders::new(&control.setup);
    Ok(())
}
