//! The server's connections to the daemon.

use std::sync::{Arc, Mutex};

use crate::{
    daemon::api::{Client, ClientError},
    sync::locked,
};

pub struct Hand {
    bus: String,
    shared: Mutex<Option<Arc<Client>>>,
}

impl Hand {
    pub fn new(bus: &str) -> Self {
        Self {
            bus: bus.into(),
            shared: Mutex::default(),
        }
    }

    /// For what must end when it is dropped.
    pub fn connect(&self) -> Result<Client, ClientError> {
        Client::connect(&self.bus)
    }

    /// Calls from several threads run side by side.
    pub fn ask<T>(
        &self,
        call: impl Fn(&Client) -> Result<T, ClientError>,
    ) -> Result<T, ClientError> {
        let known = locked(&self.shared).clone();
        match known.map(|client| call(&client)) {
            // The bus may have restarted since the last call.
            None | Some(Err(ClientError::NoBus { .. })) => {
                let client = Arc::new(self.connect()?);
                *locked(&self.shared) = Some(client.clone());
                call(&client)
            }
            Some(answer) => answer,
        }
    }
}
