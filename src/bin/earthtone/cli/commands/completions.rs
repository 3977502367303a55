//! `earthtone completions`

use clap::{Args, Command};
use clap_complete::Shell;

use crate::cli::console::{Outcome, Output, Status};

/// Print a shell's completion script
#[derive(Args)]
#[command(
    after_help = "Example:\n  earthtone completions bash > ~/.local/share/bash-completion/completions/earthtone"
)]
pub(super) struct CompletionsCommand {
    /// The shell
    shell: Shell,
}

impl CompletionsCommand {
    pub fn run(self, mut grammar: Command, output: &mut Output) -> Outcome {
        // Written to a closed pipe, the generator would panic.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut grammar, "earthtone", &mut script);
        output.bytes(&script).map(|()| Status::Done)
    }
}
