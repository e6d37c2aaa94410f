//! Which bus to use, as `--bus` names it.

use std::{fmt, str::FromStr, time::Duration};

use zbus::{Address, connection::Builder};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bus {
    System,
    Session,
    Address(String),
}

impl FromStr for Bus {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "system" => Ok(Self::System),
            "session" => Ok(Self::Session),
            _ if Address::from_str(text).is_ok() => Ok(Self::Address(text.into())),
            _ => Err(format!(
                "{text:?} is not a bus; give system, session or an address such as unix:path=/run/bus"
            )),
        }
    }
}

impl fmt::Display for Bus {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::System => out.write_str("the system bus"),
            Self::Session => out.write_str("the session bus"),
            Self::Address(address) => write!(out, "the bus at {address}"),
        }
    }
}

impl Bus {
    /// Connects. `patience` bounds that, and each later call on the connection.
    pub async fn connect(
        &self,
        patience: Duration,
        prepare: impl FnOnce(Builder<'_>) -> Builder<'_>,
    ) -> zbus::Result<zbus::Connection> {
        let builder = match self {
            Self::System => Builder::system(),
            Self::Session => Builder::session(),
            Self::Address(address) => Builder::address(address.as_str()),
        };
        let give_up = async {
            async_io::Timer::after(patience).await;
            Err(zbus::Error::Failure("it does not answer".into()))
        };
        futures_lite::future::or(prepare(builder).method_timeout(patience).build(), give_up).await
    }
}
