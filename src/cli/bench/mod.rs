//! The commands of the analysis bench.

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn run(self, _json: bool) -> anyhow::Result<()> {
        match self {}
    }
}
