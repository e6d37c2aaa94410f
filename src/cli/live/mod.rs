//! The commands that work with a running hand.

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn run(self, _bus: &str, _json: bool) -> anyhow::Result<()> {
        match self {}
    }
}
