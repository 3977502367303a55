//! `earthtone completions`

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Cli, Outcome, Output, Status};

/// Print a shell's completion script
#[derive(Args)]
#[command(
    after_help = "Example:\n  earthtone completions bash > ~/.local/share/bash-completion/completions/earthtone"
)]
pub(super) struct Arguments {
    /// The shell
    shell: Shell,
}

impl Arguments {
    pub fn run(self, output: &mut Output) -> Outcome {
        // Written to a closed pipe, the generator would panic.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "earthtone", &mut script);
        output.bytes(&script).map(|()| Status::Done)
    }
}
