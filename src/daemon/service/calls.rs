//! The ways in which a call reaches the supervisor.

use serde::Serialize;
use zbus::{Connection, fdo::DBusProxy, message::Header, names::UniqueName};

use super::{interface::Hand, turns::Turn};
use crate::daemon::{
    api::Refusal,
    link::Urgent,
    supervisor::{Answer, Supervisor},
};

/// What one caller may have waiting for the supervisor, which bounds every other caller's wait.
const CALLS_AT_ONCE: usize = 64;

impl Hand {
    /// For anyone.
    pub(super) async fn read<T: Send + 'static>(
        &self,
        call: &Header<'_>,
        job: impl FnOnce(&mut Supervisor) -> Answer<T> + Send + 'static,
    ) -> Answer<T> {
        let turn = self
            .turns
            .take(caller(call), CALLS_AT_ONCE)
            .await
            .ok_or_else(too_many)?;
        self.hand_in(turn, job).await?
    }

    /// For root and the group. The job is told who called.
    pub(super) async fn change<T: Send + 'static>(
        &self,
        bus: &Connection,
        call: &Header<'_>,
        job: impl FnOnce(&mut Supervisor, &str) -> Answer<T> + Send + 'static,
    ) -> Answer<T> {
        let turn = self
            .turns
            .take(caller(call), CALLS_AT_ONCE)
            .await
            .ok_or_else(too_many)?;
        self.access.check(bus, caller(call)).await?;
        let caller = caller(call).to_owned();
        self.hand_in(turn, move |supervisor| job(supervisor, &caller))
            .await?
    }

    /// A change that lasts only while its caller is on the bus.
    pub(super) async fn begin<T: Send + 'static>(
        &self,
        bus: &Connection,
        call: &Header<'_>,
        job: impl FnOnce(&mut Supervisor, &str) -> Answer<T> + Send + 'static,
    ) -> Answer<T> {
        let begun = self.change(bus, call, job).await?;
        // The news of its leaving may have overtaken the job.
        let name = UniqueName::try_from(caller(call))?.into();
        if DBusProxy::new(bus).await?.name_has_owner(name).await != Ok(true) {
            let gone = caller(call).to_owned();
            (self.desk).ask(move |supervisor| supervisor.forget_callers(|caller| caller == gone));
        }
        Ok(begun)
    }

    /// Goes straight to the control thread, and then through the supervisor as well, so that
    /// it also comes after every call that was waiting there.
    pub(super) async fn urge(
        &self,
        bus: &Connection,
        call: &Header<'_>,
        urgent: Urgent,
    ) -> Answer<()> {
        let turn = self
            .turns
            .take(caller(call), 2 * CALLS_AT_ONCE)
            .await
            .ok_or_else(too_many)?;
        self.access.check(bus, caller(call)).await?;
        self.desk.lifeline.raise(urgent);
        self.hand_in(turn, move |supervisor| supervisor.interrupt(urgent))
            .await
    }

    async fn hand_in<T: Send + 'static>(
        &self,
        turn: Turn<'_>,
        job: impl FnOnce(&mut Supervisor) -> T + Send + 'static,
    ) -> Answer<T> {
        let answer = self.desk.ask(job);
        turn.let_the_next_go();
        (answer.recv().await).map_err(|_| Refusal::NotPossible("myod is stopping".into()))
    }
}

pub(super) fn json(report: &impl Serialize) -> String {
    // Only a map whose keys are not text can fail, and no report has one.
    serde_json::to_string(report).unwrap_or_default()
}

fn caller<'a>(call: &'a Header<'_>) -> &'a str {
    call.sender().map_or("", |sender| sender.as_str())
}

fn too_many() -> Refusal {
    Refusal::Busy("too many calls at once; wait for the replies to earlier ones".into())
}
