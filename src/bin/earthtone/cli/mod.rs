//! What did the user type, and what goes to the terminal? It holds no algorithms.
//!
//! Each part uses only those below it.
//!
//! | Part | Holds |
//! |---|---|
//! | `commands` | a file for each command, and the grammar that joins them |
//! | `flags` | the groups of flags that several commands take, with what they do |
//! | `upkeep` | refreshing an index, once or as its folders change |
//! | `options` | the flags that every command takes |
//! | `library` | where a person's own library lies, and the folders from outside it |
//! | `files` | what commands read and write, besides the index |
//! | `console` | standard output and error, Ctrl-C and the exit status |

mod commands;
mod console;
mod files;
mod flags;
mod library;
mod options;
mod upkeep;

use std::process::ExitCode;

use commands::{parse, run};
use console::{Failure, Output, Status, complain};

/// Runs the program on this process's arguments.
pub(crate) fn main() -> ExitCode {
    let outcome = parse().and_then(|cli| {
        let mut output = Output::new(cli.options.json);
        let (outcome, flushed) = (run(cli, &mut output), output.flush());
        outcome.and_then(|status| flushed.map(|()| status))
    });
    ExitCode::from(match outcome {
        Ok(status) => status,
        Err(Failure::Interrupted) => Status::Interrupted,
        Err(Failure::ClosedPipe) => Status::Done,
        Err(Failure::Message(message)) => {
            complain("error", &message);
            Status::Failed
        }
    } as u8)
}
